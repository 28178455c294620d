"""What shows from the text of a model alone: types, names, forms of rows and ranges."""
