"""The export that reads back, repairs in the document, and the cases that are written in LaTeX."""

from pathlib import Path

import pytest

from errata.report.render import model_document
from tests.support.helpers import errata, paper
from verifier import Options, compare, lint, load, solve
from verifier.analysis.findings import static_findings

MODELS = Path(__file__).parents[4] / "models"
SMALL = Options(max_size=2, jobs=1)
INDEX_CODES = ("unbound-index", "rebound-index", "index-out-of-range", "index-set-mismatch")


def read_back(model, folder):
    (folder / "model.tex").write_text(model_document(model), encoding="utf-8")
    return load(folder / "model.tex")


@pytest.mark.parametrize(
    "path", sorted(MODELS.glob("gallery/*/*.mod")), ids=lambda p: p.parent.name + p.stem
)
def test_an_export_reads_back_with_every_statement_and_no_guess(path, tmp_path):
    model = load(path)
    back = read_back(model, tmp_path)
    assert [f for f in static_findings(back) if f.code != "unused"] == []
    assert {(d.kind, d.name) for d in back.declarations} == {
        (d.kind, d.name) for d in model.declarations
    }


@pytest.mark.parametrize("name", ["gallery/lot_sizing/reference.mod", "example/fixed.symplex"])
def test_an_export_is_proved_the_same(name, tmp_path):
    model = load(MODELS / name)
    result = compare(read_back(model, tmp_path), model, SMALL)
    assert {check.verdict for check in result.checks} == {"holds"}


@pytest.mark.parametrize("name", ["milp1_transcribed", "milp2_transcribed", "milp3_transcribed"])
def test_the_paper_typeset_with_its_slips_has_the_same_index_errata(name, tmp_path):
    def index_errata(model):
        return {
            (f.code, f.constraint) for f in lint(model, SMALL).findings if f.code in INDEX_CODES
        }

    model = paper(name)
    found = index_errata(read_back(model, tmp_path))
    assert found == index_errata(model)
    assert bool(found) == (name != "milp1_transcribed")


COVER = r"""Open the cheapest sites. % keep this remark
\begin{align}
  \min\ & \sum_{i \in I} c_i \alpha_i \\
  & \sum_{i \in I} \alpha_i \leq 1 \label{one} \\
  & \alpha_i \in \{0,1\} && \forall i \in I
\end{align}
"""


def test_a_repair_changes_one_sign_of_the_document(tmp_path):
    right = COVER.replace(r"\leq 1", "= 1")
    (tmp_path / "wrong.tex").write_text(COVER)
    (tmp_path / "right.tex").write_text(right)
    files = [tmp_path / name for name in ("wrong.tex", "right.tex", "out.tex")]
    errata("repair", files[0], "--against", files[1], "--output", files[2], "--max-size", 2)
    assert files[2].read_text() == right


def test_a_report_needs_no_case_file(tmp_path):
    (tmp_path / "paper.tex").write_text(COVER.replace(r"\alpha_i \leq", r"\alpha_{i,i} \leq"))
    errata("report", tmp_path / "paper.tex", "--out", tmp_path / "out")
    text = (tmp_path / "out" / "report.md").read_text()
    assert "(2), line 4: alpha takes 1 subscript" in text
    assert "c is taken to be at least 0" in text


@pytest.mark.parametrize(
    ("case", "published", "fixed", "instance", "optima"),
    [
        ("trip_planning", "", "fixed", "one_sight", (None, 5)),
        ("open_optimization", "::salespersons", "salespersons_fixed", "two_cities", (None, 6)),
        ("open_optimization", "::windows", "windows_fixed", "one_customer", (None, 4)),
        ("python_mip_docs", "", "fixed", "three_rectangles", (1, 7)),
        ("shift_scheduler", "", "fixed", "two_slots", (0, 2)),
        ("miplearn_docs", "", "fixed", "one_edge", (7, 3)),
        ("gurobi_examples", "::cables", "cables_fixed", "one_turbine", (24, 7)),
        ("gurobi_examples", "::mines", "mines_fixed", "two_mines", (40, 16)),
        ("vrpy_docs", "", "fixed", "one_way", (-1, 0)),
    ],
)
def test_each_published_slip_changes_the_result(case, published, fixed, instance, optima):
    folder = MODELS / case
    models = f"{folder}/published.tex{published}", folder / f"{fixed}.symplex"
    assert tuple(solve(m, folder / f"{instance}.json").objective for m in models) == optima
