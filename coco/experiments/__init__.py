"""Running many solves, by our solvers and by users' functions and programs."""
