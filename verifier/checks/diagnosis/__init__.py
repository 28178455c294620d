"""Which rows are to blame for a result? The other checks share these answers."""
