"""LP and MPS files. Each is one instance, and is shown in Symplex."""

from dataclasses import replace

from verifier.model.model import Model
from verifier.model.source import Source
from verifier.readers.symplex import SYMPLEX


def _read_lp(source: Source) -> list[Model]:
    from verifier.readers.lp_mps.lp import COMMENTS, read_lp
    from verifier.readers.lp_mps.reader import read_matrix_file

    return [read_matrix_file(source, LP, read_lp, "End", COMMENTS)]


def _read_mps(source: Source) -> list[Model]:
    from verifier.readers.lp_mps.mps import COMMENTS, read_mps
    from verifier.readers.lp_mps.reader import read_matrix_file

    return [read_matrix_file(source, MPS, read_mps, "ENDATA", COMMENTS)]


# An instance that a library has built is of this language too, and may have indicators.
_RULES = replace(SYMPLEX.rules, general_constraints=True)
LP = replace(
    SYMPLEX,
    name="lp",
    symplex=SYMPLEX,
    suffixes=(".lp",),
    rules=_RULES,
    read=_read_lp,
    write_back=None,
    recognises=None,
)
MPS = replace(LP, name="mps", suffixes=(".mps",), read=_read_mps)
