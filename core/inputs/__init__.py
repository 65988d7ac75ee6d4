"""Table declarations, checks and readers."""
