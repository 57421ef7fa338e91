"""The entry points, which tie the parts together."""
