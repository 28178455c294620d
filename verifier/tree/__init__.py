"""The model tree: typed, immutable, with source spans, and the same for every input language."""
