"""Plans for a fixed tour."""
