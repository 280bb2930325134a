"""Compiling, caching and deadlines: all that knows of Numba."""
