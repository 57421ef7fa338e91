"""Defaults that the functions and the table of options share. Quick to import, for --help."""

DRAWS, TUNE, CHAINS = 1000, 300, 4
PROBABILITY, CONFIDENCE = 0.05, 0.75
# That of the tolerance bound, where a check advises one.
ADVISED_CONFIDENCE = 0.95
# The probability that a sound series is rejected.
ALPHA = 0.05
GAMMA, GAMMA_PRESTRESS = 1.8, 1.2
# Kinsella and Lindström's Eq. 9 divides by n − 2.
SMALLEST_N = 2.0
LITERATURE = "kinsella-2020"
# The seed of the bundled synthetic table.
TABLE_SEED = 2020
LEAST_PROBABILITY = 1e-12
