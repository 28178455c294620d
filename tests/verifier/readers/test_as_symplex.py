"""Any tree prints as Symplex that means the same, and Symplex extends any language."""

import pickle
from pathlib import Path

import pytest

from verifier import InputError, load, solve
from verifier.analysis.findings import is_well_formed, static_findings
from verifier.kernel.admit import own_instance
from verifier.model.source import Source
from verifier.printing.source import as_symplex, print_model
from verifier.readers.files import parse_model
from verifier.solvers.milp.ground import ground

EXAMPLES = Path("/usr/share/doc/glpk-utils/examples")
MODELS = [*Path(__file__).parents[3].glob("models/gallery/**/*.mod"), *EXAMPLES.glob("*.mod")]
EVERYTHING = """
set V; set A dimen 2, within V cross V; set T dimen 3 default {};
param hub symbolic in V; param length{V} integer >= 0 <= 99 default 2;
param fib{k in 0..3} default if k < 2 then 1 else fib[k - 1] + fib[k - 2];
param spare{V}; param is := length("abc" & hub) less 1 + round(log(9), 1) >= 0;
set Out{i in V} within V := setof{(i, j) in A: hub in V} j;
set Both := {i in V, j in V: (i, j) in A};
check{i in V}: prod{(i, j) in A} length[j] >= 1;
var free; var x{A} integer >= 0 <= 4; var y{V} binary; var sum_ = 3;
maximize gain: sum{(i, j) in Both} length[i] * x[i, j] - free + sum{V} y[hub];
minimize other{i in V}: y[i];
s.t. leave{i in V}: sum{(i, j) in A} x[i, j] <= card(Out[i]) * fib[3] * y[i] + is;
s.t. star{(hub, j) in A}: 1 <= x[hub, j] + sum{(j, "c") in A} sum_ <= 9;
s.t. floor_{k in 1..7 by 3}: free >= -k / 3 + '2';
data; set V := a b c; set A := a b a c b c; param hub := a; param length := b 5;
"""


def reread(model):
    return parse_model(Source("m.symplex", print_model(as_symplex(model))))


def assert_same(model):
    again = reread(model)
    assert not [f for f in static_findings(again) if f.severity == "error"]
    assert [d.name for d in again.declarations] == [d.name for d in model.declarations]
    assert reread(again) == again
    if (data := own_instance(model)) and sum(map(len, data.values())) < 300:
        ours, theirs = ground(model, data), ground(again, data)
        assert ours.digest() == theirs.digest() and ours.columns == theirs.columns
        assert [b.keys for b in ours.blocks] == [b.keys for b in theirs.blocks]


def test_all_of_mathprog():
    model = parse_model(Source("m.mod", EVERYTHING))
    assert is_well_formed(model) and own_instance(model)
    assert_same(model)
    assert pickle.loads(pickle.dumps(again := reread(model))) == again


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_examples(path):
    if not is_well_formed(model := load(path)):
        pytest.skip("it is refused")
    assert_same(model)


def test_names_that_are_spelt_like_functions_stay_names():
    text = """input length in [0, 9]
    input less in [0, 9]
    decision prod[round in {1, 2}] in [0, 9]
    maximize sum[round in {1, 2}] round (prod[round] + 1)
    constraint `a``b` is length (prod[1] + prod[2]) <= 2 less
    data {"length": 2, "less": 3}"""
    model = parse_model(Source("m.symplex", text))
    assert model.constraints[0].name == "a`b" and reread(model) == model
    assert solve(model).objective == 9


def test_symplex_extends_mathprog(tmp_path):
    (tmp_path / "m.mod").write_text(
        "set S; param w{S}; param unread{S}; var x{S} binary; maximize z: sum{i in S} w[i] * x[i];"
        "s.t. one: sum{i in S} x[i] <= 1; s.t. none: sum{i in S} x[i] <= 0;"
        "data; set S := a b c; param w := a 1 b 2 c 4;"
    )
    (layer := tmp_path / "l.symplex").write_text(
        'extends "m.mod"\ndrop none\nreplace constraint one is sum[i in S] x[i] <= 2\n'
    )
    assert solve(layer).objective == 6
    layer.write_text('extends "m.mod::other"')
    with pytest.raises(InputError, match="no single model called other"):
        load(layer)


@pytest.mark.parametrize(
    ("line", "message"), [("allow all things", "`allow` takes"), ("check @1 = 1", "`@` belongs")]
)
def test_misuse_is_a_syntax_error(line, message):
    (finding, *_) = static_findings(parse_model(Source("m.symplex", line)))
    assert finding.code == "syntax" and message in finding.message
