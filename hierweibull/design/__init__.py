"""Draws become design strengths, in NumPy and SciPy."""
