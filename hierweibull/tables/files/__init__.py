"""Bytes become a grid of cells."""
