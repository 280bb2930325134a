"""Speed as ratios to fair peers, measured in one run: ``python -m benchmarks``."""
