"""`--run`: a script runs in a process of its own, and we take the instance that it builds."""
