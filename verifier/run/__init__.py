"""From a command to its verdicts: the registry of checks, the scheduler, and the judge."""
