"""Local searches: the paper's reversals and flips, and those of the baselines."""
