"""Whether a new delivery is like the glass that was qualified."""
