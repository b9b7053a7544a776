"""Tours that take edges from other tours."""
