"""The exact solver: one price search over three compiled engines, then gap closing."""
