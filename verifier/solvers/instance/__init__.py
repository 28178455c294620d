"""Solving one instance so that the result can be relied on."""
