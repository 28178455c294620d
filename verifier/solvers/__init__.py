"""The translations of a model for z3 and for MILP solvers."""
