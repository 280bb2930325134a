"""Reading channels and mode tables; writing and reading results."""
