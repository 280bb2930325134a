"""Links, modes, allocations and their verification: plain NumPy that imports no other layer."""
