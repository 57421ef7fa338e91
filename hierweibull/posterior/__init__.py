"""A finished fit: its draws, checks and summary, and its file."""
