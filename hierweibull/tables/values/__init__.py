"""A cell becomes a number, a unit or a label, and a header a role."""
