"""Confirming how a table is read."""
