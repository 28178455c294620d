"""The checks, with a folder for each question. `verifier.run.registry` lists them."""
