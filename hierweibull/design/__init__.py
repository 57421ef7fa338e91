"""Draws become characteristic strengths, in NumPy and SciPy."""
