"""Simulated annealing of tours, with the plan left implicit in prices."""
