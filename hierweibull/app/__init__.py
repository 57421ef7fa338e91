"""The page in the browser. It holds no statistics, and no rules for reading."""
