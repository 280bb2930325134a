"""The paper's own algorithm and its three rivals, in plain NumPy and SciPy."""
