"""Earlier tests in a new fit: as a prior that sums them up, or as the tests themselves."""
