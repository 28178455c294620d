"""Repair: small edits of the tree, the tests that they must pass, and the search among them."""
