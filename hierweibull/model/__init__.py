"""The specification, the PyMC graph and sampling. Importing this package imports no PyMC."""
