"""From trees back to text: source code and typeset mathematics."""
