"""Runs batches of members with NumPy or Numba."""
