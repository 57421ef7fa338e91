"""Where the header and the data lie in the grid."""
