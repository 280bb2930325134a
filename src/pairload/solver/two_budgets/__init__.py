"""A budget for each node, by a search on the weights of a total budget.

This is Glover's surrogate relaxation. Any weights give a bound. An allocation that keeps the
weighted budget but overdraws one node shows which way they must move: ``tilts`` keeps track of
that. Once no weights remain, ``trading`` looks for a good allocation that keeps both budgets, and
an integer programme closes what is left. ``search`` has the steps that ``rate`` and
``target`` share.
"""
