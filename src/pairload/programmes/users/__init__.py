"""The search for the least power that meets several users' demands, given prices for them.

Once each row of the demands has a price and each subcarrier a potential, an allocation's power is
the dual bound plus its *reduced costs*, none of which is negative. So a cheaper allocation than a
known one uses only what fits the difference, the *slack*, and that is little enough for HiGHS.
"""
