"""Rows become series, with the doubts that remain."""
