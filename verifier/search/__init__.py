"""Looking for data with some property: which shapes to try, sampling, and the z3 loops."""
