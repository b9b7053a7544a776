"""What experiments store: runs, their folder, their labels, and the known instances."""
