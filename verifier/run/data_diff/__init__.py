"""`diff MODEL --data OLD NEW`: which changes of the data matter to one model.

The changes are listed (`inputs` for a model that is read, `files` for a script that is run). The
old data with some of them is a mix, which `trials` solves. `breaking` and `ranking` choose the
mixes and say what they show.
"""

from verifier.run.data_diff.command import diff_data

__all__ = ["diff_data"]
