"""AMPL's ordered sets."""

import pytest

from tests.support.command import report_of
from tests.support.helpers import mathprog
from verifier.analysis.uses import member_uses
from verifier.kernel.replay import objective_value
from verifier.model.source import Source
from verifier.printing.source import as_symplex, print_model
from verifier.readers.files import parse_model
from verifier.solvers.milp.ground import ground

STOCK = """set W ordered; param d{W} >= 0; var buy{W} >= 0; var left{W} >= 0;
minimize z: sum{t in W} (buy[t] + left[t]);
s.t. start: left[first(W)] = buy[first(W)] - d[first(W)];
s.t. carry{t in W: ord(t) > 1}: left[t] = left[prev(t)] + buy[t] - d[t];
# claim total: sum{t in W} (buy[t] - d[t]) = left[last(W)];
"""


@pytest.mark.parametrize(
    ("kind", "term", "value"),
    [
        ("ordered", "v[first(W)] + 2 * v[last(W)]", 201),
        ("ordered", "sum{t in W: t = 'jan'} (ord(t) + v[prev(t)] + v[prev(next(t))])", 13),
        ("ordered", "v[next('may', W, 2)] + v[member(2, W)] + ord0('june', W)", 110),
        ("ordered", "v[nextw('aug', W)] + v[prevw('may', W, 2)]", 11),
        ("circular", "sum{t in W: ord(t) = 1} v[prev(t)]", 100),
    ],
)
def test_the_order_is_that_of_the_data(kind, term, value):
    data = "data; set W := may jan aug; param v := may 1 jan 10 aug 100;"
    model = mathprog(f"set W {kind}; param v{{W}}; var x; minimize z: {term}; {data}")
    symplex = parse_model(Source("m.symplex", print_model(as_symplex(model))))
    for each in (model, symplex, mathprog(print_model(model))):
        assert objective_value(each, model.data, {}) == ground(each, model.data).offset == value


def test_a_claim_is_proved_and_a_missing_predecessor_is_found():
    report = report_of("verify", [STOCK])
    assert {check["verdict"] for check in report["checks"]} == {"holds"}
    report = report_of("verify", [STOCK.replace(": ord(t) > 1", "")])
    assert "no-value" in [finding["code"] for finding in report["findings"]]


@pytest.mark.parametrize("row", ["t > first(W)", "prevw(t) + 1 = 3"])
def test_members_stand_for_all_only_while_their_values_play_no_part(row):
    assert not member_uses([mathprog(STOCK)]).numeric
    assert member_uses([mathprog(STOCK.replace("ord(t) > 1", row))]).numeric == {"W"}
