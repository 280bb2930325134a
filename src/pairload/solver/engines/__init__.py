"""Each engine finds the best allocation at one price: arrays in, arrays out.

The two hops are called rows and columns here. Equal subcarriers form one class with a size, so ties
cost nothing. Bits count in steps, and the price is in power per step, the reciprocal of the
paper's λ. The *profit* of a path is price·bits − power.
"""
