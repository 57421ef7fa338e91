"""Each column gets its role."""
