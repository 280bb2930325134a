"""What ``verify`` checks beyond a plain link's, where several users or relays share it."""
