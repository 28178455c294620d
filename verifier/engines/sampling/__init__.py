"""Drawing instances, testing them, and shrinking one that fails."""
