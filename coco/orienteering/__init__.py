"""Thief orienteering: skip cities, end elsewhere, meet a deadline."""
