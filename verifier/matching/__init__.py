"""Two models on one data: which inputs and indices of theirs are the same."""
