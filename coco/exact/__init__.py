"""The exact solver's dynamic programme and its bounds."""
