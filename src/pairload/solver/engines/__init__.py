"""The package's only compiled code: arrays in, arrays out.

The two hops are called rows and columns here, strongest first. Equal subcarriers form one class
with a count, so ties cost nothing. Bits come divided by their greatest common divisor, and the
price is in power per bit, the reciprocal of the paper's λ.
"""
