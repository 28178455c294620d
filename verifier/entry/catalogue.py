"""What each finding code means."""

from verifier.catalogue import TOPICS, Entry, Example, entries, entry_named

__all__ = ["TOPICS", "Entry", "Example", "entries", "entry_named"]
