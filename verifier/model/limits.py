"""The stated limits. Input past one of them is refused before memory is spent on it."""

FILE_BYTES = 64 * 2**20
BRACKET_DEPTH = 60
TREE_DEPTH = 150
EXTENDS_DEPTH = 32
NUMBER_DIGITS = 400
SET_MEMBERS = 5_000_000
COLUMNS = 5_000_000
ROWS = 10_000_000
NONZEROS = 100_000_000
FILTERED_OUT = 20  # a filtered product may be this many times the limit before its filter
SYMBOLIC_STEPS = 2_000_000
RECURSION = 8000  # Python frames, for deep trees and recursive definitions
Z3_MEGABYTES = 4096
