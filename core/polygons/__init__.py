"""Overlaying whole maps with arrays. What is not clear-cut is named, for GEOS to settle."""
