"""Defaults that the functions and the command line share. Quick to import, for --help."""

DRAWS, TUNE, CHAINS = 1000, 300, 4
PROBABILITY, CONFIDENCE = 0.05, 0.75
# The seed of the bundled synthetic table.
TABLE_SEED = 2020
