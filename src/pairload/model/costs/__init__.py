"""What each path costs in power: a link and a mode table, as solvers and ``verify`` see them."""
