"""An accelerator: the graph's log density and gradient, compiled by Numba once for all tables.

PyTensor needs many seconds per table to compile what then samples in under one. The graph stays
the model, and a test holds the two equal. docs/sampler.md has the derivation.
"""
