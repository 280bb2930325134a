"""The public solving functions, batches on threads, and the table of methods."""
