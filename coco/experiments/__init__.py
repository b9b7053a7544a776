"""Running many solves, keeping them in a folder, and comparing them."""
