"""Concrete instances: from the tree to a matrix, and from there to python-mip or a file."""
