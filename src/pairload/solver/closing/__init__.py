"""The steps of gap closing."""
