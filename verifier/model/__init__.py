"""What all other packages speak of: the tree of a model, its premises, and evidence about it."""
