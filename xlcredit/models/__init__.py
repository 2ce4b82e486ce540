"""Models of default."""
