"""Questions to a fit, and their answers."""
