"""The checks. Each is a function of its subject, the options and a clock, and gives a `Result`."""
