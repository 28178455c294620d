"""Which data a search covers."""
