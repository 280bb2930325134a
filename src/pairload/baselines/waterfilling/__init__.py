"""The optimum when a path carries ln(1 + SNR/gap) nats, with no need for whole bits.

Arrays are ``[problem, path]``. The *level* is the power that one more nat costs, which is the same
on every path that has power and room for more.
"""
