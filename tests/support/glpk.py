"""GLPK as an independent judge."""

import re
import subprocess
import tempfile
from pathlib import Path

from verifier.kernel.admit import restricted
from verifier.printing.data import data_section
from verifier.printing.source import print_model
from verifier.solvers.milp.ground import ground
from verifier.writers.lp_mps import lp_text


def glpsol(*arguments, seconds=20):
    """The optimum, "infeasible", "unbounded", "error" or "unknown"."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out")
        command = ["glpsol", *map(str, arguments), "--tmlim", str(seconds), "-o", out]
        run = subprocess.run(command, capture_output=True, text=True, cwd=folder, errors="replace")
        text = out.read_text() if out.exists() else ""
    if re.search(r"Status: +(INTEGER )?OPTIMAL", text):
        return round(float(re.search(r"Objective: +(?:\S+ = )?(\S+)", text)[1]), 6)
    if re.search("NO (PRIMAL |INTEGER )?FEASIBLE|incorrect bounds|invalid bounds", run.stdout):
        return "infeasible"
    if re.search("UNBOUNDED|NO DUAL FEASIBLE", run.stdout):
        return "unbounded"
    return "error" if run.returncode else "unknown"


def glpk_result(model, data, file=None):
    """A MathProg model is read by GLPK itself. Any other goes through our LP file."""
    data = restricted(model, data)
    with tempfile.TemporaryDirectory() as folder:
        if model.language.name != "mathprog":
            Path(folder, "m.lp").write_text("".join(lp_text(ground(model, data))))
            return glpsol("--lp", Path(folder, "m.lp"))
        Path(folder, "m.mod").write_text(print_model(model) + "end;\n")
        Path(folder, "m.dat").write_text(data_section(model, data))
        return glpsol("-m", file or Path(folder, "m.mod"), "-d", Path(folder, "m.dat"))
