"""Comparing models with measurements."""
