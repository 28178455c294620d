"""From the tree to SMT-LIB, with the data symbolic. Only `solver` imports z3."""
