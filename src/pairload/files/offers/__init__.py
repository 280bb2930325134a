"""The plausible ways to read a file, which ``pairload inspect`` offers."""
