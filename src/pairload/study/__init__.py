"""Random channels, Monte Carlo sweeps, and the experiments of the paper."""
