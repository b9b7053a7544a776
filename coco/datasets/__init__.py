"""The benchmark suite: its rule, its maps, and fetching its instances."""
