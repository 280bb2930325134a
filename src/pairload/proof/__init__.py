"""``verify`` and what it needs. It uses the NumPy physics and HiGHS, and never the core."""
