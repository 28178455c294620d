"""From a file, or a model that a library has built, to the tree and its premises."""
