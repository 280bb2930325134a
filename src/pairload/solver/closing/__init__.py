"""The last resort for a gap that the core's quick steps left open.

An allocation costs the hull's power for its bits, plus its *excess*: its paths' reduced costs. A
*load* says how many of each row's subcarriers take each option. ``last_resort`` steers the core's
longer searches and the integer ``programme``, which describes pairings by one of the ``networks``.
"""
