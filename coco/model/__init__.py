"""What a problem means: distances, what fits, checks of input, and scoring."""
