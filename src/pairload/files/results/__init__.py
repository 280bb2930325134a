"""Writing results as JSON and CSV, and reading saved ones."""
