"""What is asked of a link: a budget for each node, or a rate for each user."""
