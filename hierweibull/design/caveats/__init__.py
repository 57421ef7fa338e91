"""What limits an answer, and what that does to a verdict."""
