"""The default solver: a race of anneals. docs/method.md explains it."""
