"""A user's file becomes one validated table of specimens."""
