"""Running checks side by side, each in a process that can be killed."""
