"""What knows nothing of thieves: files, child processes, display, sorting, array types."""
