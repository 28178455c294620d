"""How far a check may go: the options, the table of efforts, and the budget of work."""
