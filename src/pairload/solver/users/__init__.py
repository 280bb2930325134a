"""Several users or relays on the same subcarriers; ``docs/users-method.md`` explains the method."""
