"""The checks of a script that was run: on other data, and against the reading of its text."""
