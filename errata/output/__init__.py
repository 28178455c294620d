"""A `Result` for the terminal, as JSON and as SARIF."""
