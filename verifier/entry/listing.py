"""A model as it was read."""

from verifier.model.findings import finding_of
from verifier.writers.listing import listing

__all__ = ["finding_of", "listing"]
