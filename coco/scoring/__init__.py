"""Turning the routes of kernels and the arrays of users into scored solutions."""
