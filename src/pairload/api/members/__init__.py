"""The public questions where several users or relays share the subcarriers."""
