"""HiGHS, and the integer programmes and reduced costs that the solver and ``verify`` share."""
