import re

import yaml

from tests.support.helpers import ROOT, errata

(HOOK,) = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
FILES = {
    "tools.py": "import sys\n\n\ndef main():\n    print(sys.argv)\n",
    "orm.py": "from db import Model\n\n\ndef make(n):\n    return Model(n).add(eval(n))\n",
    "__init__.py": "",
    "newer.py": "def first[T](items: list[T]) -> T:\n    return t'{items[0]}' !\n",
    "licence.py": "import gurobipy as gp\nimport cvxpy\ngp.readParams(open('a')).x.y = gp.Var\n",
    "test_plan.py": (
        "import mip\nfrom errata.testing import assert_claims_hold\n"
        "def build():\n    m = mip.Model()\n    m.objective = m.add_var()\n"
        "assert_claims_hold(build)\n"
    ),
    "notes.ipynb": '{"cells": [{"cell_type": "code", "source": ["print(1)"]}]}',
    "go.mod": "module example\n",
    "cargo.mod": "var x >= 0; minimize cost: x;\n",
    "data.json": "[]",
}
SLIP = """import gurobipy as gp
def plan(n):
    m = gp.Model()
    x = m.addVars(n)
    m.addConstrs(x[i] <= x[i + 1] for i in range(n))
"""


def run_hook(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)
    taken = [folder / name for name in files if re.search(HOOK["files"], name)]
    return errata(*HOOK["entry"].split()[1:], *taken)


def test_files_without_a_model_do_not_stop_a_commit(tmp_path):
    status, out, _ = run_hook(tmp_path, FILES)
    assert status == 0, out
    assert errata("lint", tmp_path / "tools.py")[0] == 1


def test_a_slip_stops_it(tmp_path):
    status, out, _ = run_hook(tmp_path, FILES | {"plan.py": SLIP})
    assert status == 1 and "index-out-of-range" in out
    assert run_hook(tmp_path, FILES | {"cargo.mod": "var x; minimize c: y;"})[0] == 1
