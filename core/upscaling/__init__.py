"""Sampling, expected values, totals and scenarios."""
