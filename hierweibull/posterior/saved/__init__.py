"""A fit on disk: whole, or summed up as a prior."""
