"""What is asked of the C++ core: one budget or target, two budgets, margins and staircases."""
