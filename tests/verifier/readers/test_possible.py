"""`possible` statements are read, typed and printed like claims."""

import pytest

from verifier.analysis.findings import static_findings
from verifier.analysis.probes import probes
from verifier.model.source import Source
from verifier.printing.source import print_model
from verifier.readers.files import parse_model, with_layer

SYMPLEX = """input n in {1, 2, ...}
decision x[i in n] in {0, 1}
maximize sum[i in n] x[i]
possible Off[i in n] is x[i] = 0 or x[i + 1] = 0
"""
MATHPROG = """param n integer >= 1;
var x{1..n} binary;
maximize z: sum{i in 1..n} x[i];
# possible values: none, or all of them;
# Possible extensions: n = 3
# possible Off{i in 1..n}: x[i] = 0 or x[i + 1] = 0;
"""


@pytest.mark.parametrize(("name", "text"), [("m.symplex", SYMPLEX), ("m.mod", MATHPROG)])
def test_it_is_read_probed_and_printed(name, text):
    model = parse_model(Source(name, text))
    assert [d.name for d in model.possibles] == ["Off"] and not model.claims
    assert static_findings(model) == []
    assert "x[i + 1]" in [probe.ref.span.text for probe in probes(model)]
    assert parse_model(Source(name, print_model(model))) == model


def test_layers_replace_and_drop_it():
    model = parse_model(Source("m.symplex", SYMPLEX))
    replaced = with_layer(model, Source("l.symplex", "replace possible Off is x[1] = 0"))
    assert [d.binders for d in replaced.possibles] == [()]
    assert not with_layer(model, Source("l.symplex", "drop Off")).possibles


def test_possible_is_still_a_name():
    text = "input possible in [0, 1]\ndecision x in [0, 1]\nconstraint C is 1 >=\n  possible x\n"
    assert static_findings(parse_model(Source("m.symplex", text))) == []
