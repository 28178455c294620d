"""The instance files of assembly line balancing."""
