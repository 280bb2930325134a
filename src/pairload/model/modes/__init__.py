"""Mode tables: the bits that a path may carry, and the SNR that each count needs."""
