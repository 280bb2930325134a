"""Links, modes, costs, questions and results: plain NumPy that imports no other layer."""
