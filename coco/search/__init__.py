"""Local search: one kernel per family of moves."""
