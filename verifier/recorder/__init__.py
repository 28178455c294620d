"""Takes the model that a solver is given, in the user's own Python.

The package needs Python 3.9 and nothing else. It imports nothing of errata, and is loaded under
another name in a script's process, so its own imports are relative. What it sends back is JSON.

`libraries` has one file for each modelling library. `watching` sees parts being made and models
being solved, `recording` writes a model down, and `script` is the process of `--run`.
"""
