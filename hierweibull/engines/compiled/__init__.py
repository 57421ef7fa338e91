"""The graph's log density and gradient once more, compiled by Numba once for all tables.

PyTensor needs many seconds per table to compile what then samples in under one. The graph in
model/graph.py stays the definition, and a test holds the two equal for every variant.
"""
