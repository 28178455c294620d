"""z3 on all data of each shape in the scope."""
