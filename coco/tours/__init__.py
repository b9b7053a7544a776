"""Start tours and candidate neighbours."""
