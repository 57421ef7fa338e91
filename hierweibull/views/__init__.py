"""What to show of a result: the value that leads, its caveats and its tables.

The terminal, the page and the report all show these, and decide nothing themselves.
"""
