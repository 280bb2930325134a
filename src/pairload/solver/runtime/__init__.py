"""Compiling, caching and deadlines: all that knows of Numba.

The solver is plain Python, and small work runs as it stands. ``marks`` notes which functions may
be compiled, ``dispatch`` decides when that is worth it, and ``compiler`` does it.
"""
