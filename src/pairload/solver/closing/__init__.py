"""Close the gap between two neighbours on the hull that are more than one step apart.

An allocation costs the hull's power for its bits, plus its *excess*: its paths' reduced costs.
A *load* says how many of each row's subcarriers are in each mode, and a *move* takes one of them to
another mode. ``moves`` finds the cheap ones, ``knapsack`` bounds the excess of any set of them, and
``listing`` pairs the promising sets; ``gap`` steers all that in compiled code. The rare gap that is
left goes to ``last_resort``, and from there to an integer programme in ``core``.
"""
