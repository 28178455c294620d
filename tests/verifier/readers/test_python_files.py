"""A script's own JSON file is an instance, and a notebook's model is that of its code."""

import json

from verifier import Options, load, solve

CODE = """import mip
def build(worth):
    m = mip.Model(sense=mip.MAXIMIZE)
    y = [m.add_var(ub=1) for _ in range(len(worth))]
    m.objective = mip.xsum(worth[i] * y[i] for i in range(len(worth)))
"""


def test_a_json_list_gives_an_input_by_position_and_its_length(tmp_path):
    (tmp_path / "plan.py").write_text(CODE)
    (tmp_path / "day.json").write_text('{"worth": [4, 4, 9]}')
    assert solve(tmp_path / "plan.py", tmp_path / "day.json", Options(jobs=1)).objective == 17


def test_the_markdown_beside_the_code_is_no_second_model(tmp_path):
    text = "$$ \\max a + b $$\nsubject to\n$$ a + 2b \\le 4 $$\n$$ a, b \\ge 0 $$\n"
    cells = [{"cell_type": "markdown", "source": text}, {"cell_type": "code", "source": CODE}]
    (path := tmp_path / "plan.ipynb").write_text(json.dumps({"cells": cells}))
    assert load(path).language.name == "python"
    assert load(f"{path}::2").language.name != "python"
