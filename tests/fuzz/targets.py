"""What the fuzzer calls: reading a file, and all that follows without a solver."""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from errata.instances import read_instance
from errata.report.case import read_case
from tests.support.helpers import GALLERY, MODELS, PAPER, ROOT
from verifier import InputError, Options, load
from verifier.analysis.findings import require_well_formed
from verifier.analysis.probes import probes
from verifier.engines.scope.coverage import Coverage
from verifier.model import limits
from verifier.printing.source import print_model
from verifier.printing.typeset import formula

SEEDS = {
    "symplex": [*MODELS.rglob("*.symplex"), *(PAPER / "parts").iterdir()],
    "mod": [
        *GALLERY.glob("*/reference.mod"),
        *GALLERY.glob("*/sound_f*.mod"),
        *MODELS.rglob("*.mod"),
    ],
    "dat": [GALLERY / "network_design" / "example.dat"],
    "json": [MODELS / "line.json"],
    "alb": [PAPER / "example_line.alb"],
    "toml": [ROOT / "models" / "example" / "case.toml"],
}
LINE, NETWORK = (
    load(PAPER / "milp2_fixed.symplex"),
    load(GALLERY / "network_design" / "reference.mod"),
)
sys.setrecursionlimit(limits.RECURSION)


def read(suffix, raw):
    """Whether the file is accepted."""
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        path = Path(folder, f"file.{suffix}")
        path.write_bytes(raw)
        if suffix == "toml":
            read_case(path)
        elif suffix in ("dat", "json", "alb"):
            read_instance(NETWORK if suffix == "dat" else LINE, path)
        else:
            probes(model := load(path))
            require_well_formed(model)
            Coverage([model], Options()).scope()
            print_model(model)
            list(map(formula, model.declarations))
        return True
    return False
