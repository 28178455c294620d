"""The generated flows and routes: their meaning, their judge, and a few of their cases."""

from dataclasses import replace

import pytest

from tests.benchmarks.soundness import trial
from tests.support.glpk import glpsol
from tests.support.helpers import needs
from tests.support.soundness.flows import FLOWS
from tests.support.soundness.formulation import entries, looked_up
from tests.support.soundness.formulation_judge import complaints, instances
from tests.support.soundness.generate import Case
from tests.support.soundness.judge import SAME_OPTIMUM
from tests.support.soundness.models import Claim
from tests.support.soundness.pieces import NoValue
from tests.support.soundness.routes import ROUTES

pytestmark = needs("glpsol")
FAMILIES = {"flows": FLOWS, "routes": ROUTES}
LATE = 3


def plain(family, **changes):
    traits = {name: values[0] for name, values in family.traits.items()}
    return traits | {name: part.rewrites[0] for name, part in family.parts.items()} | changes


def kinds(models, name, scope, all_sizes=False, findings=()):
    """What the judge says of a `holds` that no verifier gave."""
    case = Case(0, "compare", "mathprog", tuple(models), (LATE,), None, "auto")
    check = {"name": name, "verdict": "holds", "scope": scope, "all_sizes": all_sizes}
    report = {"checks": [] if findings else [check], "findings": findings}
    return [complaint.kind for complaint in complaints(case, report)]


def data_section(model, data):
    for one in model.inputs:
        if not one.domain:
            yield f"set {one.name} := {' '.join(map(str, data[one.name]))};"
            continue
        keys = [key for key, _ in entries(one.over, data)]
        cells = (part for key in keys for part in (*key, float(looked_up(data, (one.name, *key)))))
        yield f"param {one.name} := {' '.join(map(str, cells))};"


@pytest.mark.parametrize("family", FAMILIES)
def test_a_generated_model_means_what_glpsol_reads(family, tmp_path):
    optima = set()
    for case in map(FAMILIES[family].case_for, range(15)):
        model = case.models[-1]
        for data in instances(case, {"scope": {"T": 3, "n": 4, "lead": 1}}, 2):
            (tmp_path / "m.mod").write_text(model.text("mathprog"))
            (tmp_path / "m.dat").write_text("\n".join([*data_section(model, data), "end;\n"]))
            try:
                optima.add(optimum := model.on(data).optimum())
                expected = "infeasible" if optimum is None else pytest.approx(optimum)
            except NoValue:
                expected = "error"
            answer = glpsol("-m", tmp_path / "m.mod", "-d", tmp_path / "m.dat")
            assert answer == expected, (case.text(), data)
    assert len(optima) > 10


@pytest.mark.parametrize(
    ("family", "slip", "hidden_up_to", "seen_at"),
    [
        (FLOWS, {"balance": "one period short"}, {"T": 1}, {"T": 2}),
        (FLOWS, {"cost": "cheaper late on"}, {"T": 3}, {"T": 4}),
        (ROUTES, {"visits": "the first few"}, {"n": 3}, {"n": 4}),
        (ROUTES, {"subtours": "only pairs"}, {"n": 3}, {"n": 4}),
    ],
)
def test_the_judge_catches_a_false_holds_of_a_pair(family, slip, hidden_up_to, seen_at):
    pair = [family.build(plain(family), LATE), family.build(plain(family, **slip), LATE)]
    caught = ["false holds, optima differ"]
    assert kinds(pair, SAME_OPTIMUM, hidden_up_to) == []
    assert kinds(pair, SAME_OPTIMUM, seen_at) == caught
    assert kinds(pair, SAME_OPTIMUM, hidden_up_to, all_sizes=True) == caught


@pytest.mark.parametrize(
    ("family", "slip", "scope"),
    [(FLOWS, {"switch": "relaxed"}, {"T": 2}), (ROUTES, {"subtours": "order one way"}, {"n": 4})],
)
def test_the_judge_catches_a_false_holds_of_a_claim(family, slip, scope):
    at = 0 if family is FLOWS else 2
    claim = Claim("goal", *family.claims(plain(family), LATE)[at])
    right, wrong = (
        replace(family.build(chosen, LATE), claims=(claim,))
        for chosen in (plain(family), plain(family, **slip))
    )
    assert kinds([right], "goal", scope) == []
    assert kinds([wrong], "goal", scope) == ["false holds, claim broken"]


def test_the_judge_catches_a_false_accusation():
    data = {"n": 2, "distance": {"1": {"2": 1}, "2": {"1": "1/2"}}}
    finding = {"code": "optimum-differs", "severity": "error", "message": ""}
    findings = [finding | {"witness": {"data": data}}]
    for cost, said in (
        ("by edges", ["false accusation, optimum-differs"]),
        ("as if symmetric", []),
    ):
        pair = [ROUTES.build(plain(ROUTES, cost=each), LATE) for each in ("by arcs", cost)]
        assert kinds(pair, SAME_OPTIMUM, {}, findings=findings) == said


@pytest.mark.parametrize(("family", "numbers"), [("flows", (2, 5, 6)), ("routes", (1, 4, 6))])
def test_the_judge_confirms_the_verdicts(family, numbers):
    trials = [trial(number, family) for number in numbers]
    assert [str(done) for done in trials if done.complaints] == []
    assert {"holds", "refuted"} <= {verdict for done in trials for verdict in done.verdicts}
