"""The bi-objective problem: least time and most profit."""
