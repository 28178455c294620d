"""A listing reads back with its data, and marks all that the reader assumed or left out."""

from dataclasses import replace

from verifier import solve
from verifier.model.nodes import Fault
from verifier.model.source import Source
from verifier.readers.files import parse_model, with_layer
from verifier.writers.listing import listing

MODEL = """set S; param w{S} >= 0;
var x{S} binary;
maximize z: sum{i in S} w[i] * x[i];
s.t. two: sum{i in S} x[i] <= 2;
"""


def guessed():
    model = parse_model(Source("m.mod", MODEL))
    w = model.quantities["w"]
    guess = replace(w, assumed=True, conditions=(replace(w.conditions[0], assumed=True),))
    remark = Fault("assumed", "w is taken\nto be a weight", w.span, severity="note")
    return replace(model.replacing(w, guess), extras=replace(model.extras, remarks=(remark,)))


def test_the_data_is_kept():
    data = """data; set S := a 'b "#1' c; param w default 0.5 := 'b "#1' 4;"""
    model = parse_model(Source("m.mod", MODEL + data))
    again = parse_model(Source("m.symplex", listing(model)))
    assert solve(again).solution == solve(model).solution and solve(again).objective == 4.5


def test_assumptions_stand_at_their_statement():
    assert (
        "# assumed (line 1): w is taken to be a weight\n"
        "input w[S] is >= 0  # assumed: its index sets, >= 0\n"
    ) in listing(guessed())


def test_a_declaration_takes_the_place_of_a_guess_and_of_its_note():
    model = with_layer(guessed(), Source("l.symplex", "input w[S] in [1, 2]"))
    assert len(model.inputs) == 2 and "assumed" not in listing(model)


def test_what_was_not_read_is_named():
    text = listing(parse_model(Source("m.mod", MODEL + "s.t. odd: x[ <= 1;")))
    assert "# syntax (line 5)" in text and "# left out: s.t. odd: x[ <= 1" in text
