"""Helpers that know nothing of the problem: files, processes, display, sorting and array types."""
