"""Defects that show without solving anything."""
