"""The line engine."""
