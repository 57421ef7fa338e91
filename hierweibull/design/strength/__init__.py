"""A member and the draws become strengths."""
