"""Scores, statistics and tables of experiments."""
