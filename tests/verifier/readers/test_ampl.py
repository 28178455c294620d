"""The forms of AMPL that are read, and those that are refused by name."""

import pytest

from tests.support.helpers import mathprog
from tests.support.reading import best, messages
from verifier import InputError, load

NETWORK = """
set N; set A within N cross N; param need{N}; param toll{A}; param room{A};
minimize paid;
node at{i in N}: net_in = need[i];
arc go{(i, j) in A} >= 0, <= room[i, j], from at[i], to at[j], obj paid toll[i, j];
data;
param: N: need := s -5  m 0  t 5;
param: A: toll room := s t 10 9  s m 1 3  m t 2 9;
"""


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("param n = 6; set S = 1..n; var x{i in S} >= i; minimize z: sum{i in S} x[i];", 21),
        ("param n = 6; var x >= n; minimize z: x; data; param n := 6;", 6),
        ("var x{i in 1..2} >= i; var t{i in 1..2} = 3 * x[i]; var u = t[2] + 1; minimize z: u;", 7),
        ("var x = 4; minimize z: x;", 4),
        ("var x >= 2, := 9; var y >= 1 default 5; minimize z: x + y; data; var x := 7;", 3),
        ("set B{i in 1..3} = {i, 9}; set U = union{i in 1..3} B[i] diff {1};", 3),
        ("set U = {7} union {i in 1..3: i > 1};", 3),
        ("set U ordered; data; set U := b a;", 2),
        ("set U = {1..2, 1..3}; check: 1 <= card(U) < 7;", 6),
        (
            "reset; option solver cbc; model; param p; var x >= p; minimize z: x;"
            "data; param p := 2; option relax_integrality 0; solve; display x, x.rc; expand z;",
            2,
        ),
        ("param p; data; param p := 2; model; param q = 2 * p; var x >= q; minimize z: x;", 4),
        ("set B{1..1} circular; set U = B[1]; data; set B[1] = a b;", 2),
        ("param p; var x; data; param p := 2; minimize z: x; subject to c: x >= p;", 2),
        ("var x; minimize z: x; if 1 > 0 then { print 'let'; } else display x; c: x >= 2;", 2),
        ("set S = 1..5; var x >= card{i in S: i > 1} + card{S}; minimize z: x;", 9),
        (NETWORK, 29),
        (NETWORK.replace("net_in = need[i]", "net_out = -need[i]"), 29),
        (
            "minimize z; node well: net_out <= 9; node town: net_in = 3; node pump;"
            "arc a >= 0, from well, to pump 0.5, obj z 1; arc b >= 0 from pump to town;",
            6,
        ),
        (
            "maximize z: 1; s.t. c{1..2}: to_come <= 12; var w >= 0, obj z 1, coeff c[1] 4;"
            "var x{i in 1..2: i > 1} >= 0, obj z 5, coeff{k in 1..i} c[k] k + 1;",
            1 + 5 * 4 + 1,
        ),
        ("param obj := 1; param to := 2; var from >= obj + to; minimize coeff: from;", 3),
    ],
)
def test_optimum(text, value):
    if "set U" in text:
        model, mark, data = text.partition("data;")
        text = f"{model} var x >= card(U); minimize z: x; {mark}{data}"
    assert best(text) == value


def test_data_must_agree_with_a_definition():
    with pytest.raises(InputError, match="n takes no data"):
        mathprog("param n = 6; var x >= n; data; param n := 5;")


def test_an_arc_to_a_node_that_does_not_exist_is_refused():
    with pytest.raises(InputError, match="fails the check"):
        best(NETWORK.replace("within N cross N", "dimen 2").replace("m t 2", "m q 2"))


@pytest.mark.parametrize(
    "table",
    [": 1 2 := 1 1 0 0  1 2 5 0", ": 1 2 : 1 1 := 1 0 5", "(tr): 1 := 2 1 5"],
)
def test_tables_with_labels_of_several_parts(table):
    text = "param p{1..2, 1..2, 1..2} default 0; var x >= p[1, 2, 1]; minimize z: x;"
    assert best(f"{text} data; param p {table};") == 5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("let p := 2; let p := 3;", "`let`"),
        ("solve; let p := 2; solve;", "`let`"),
        ("data; param p := 1; let p := 2;", "`let`"),
        ("for {i in S} { let p := i; solve; }", "in a `for` loop"),
        ("fix x[1] := 0;", "`fix`"),
        ("drop z;", "`drop`"),
        ("objective z;", "`objective`"),
        ("reset;", "`reset`"),
        ("data other.dat;", "`data`"),
        ("problem one; problem two;", "`problem`"),
        ("repeat { let p := p + 1; solve; } until p > 3;", "`repeat`"),
        ("if p > 1 then { fix x; } else { drop z; }", "`if`"),
        ("option relax_integrality 1;", "`relax_integrality`"),
        ("option cplex_options 'timing=1 relax';", "`relax`"),
        (
            "a: <<{i in S} i;\n 2, 3, 4>> x[1] <= 4; b: <<p; {i in S} i>> x[2] <= 4;",
            "piecewise-linear",
        ),
        ("set U ordered within S; a: x[first(U)] = 0;", "order of a subset"),
        ("a: x[next(p)] = 0; b: x[next(p)] <= 1;", "needs the set"),
        ("a: x[1] = 1 <==> x[2] = 0;", "implication"),
        ("a: x[1] = 1 or x[2] = 0;", "logical constraint"),
        ("a: exists{i in S} x[i] = 1;", "logical constraint"),
        ("a: alldiff({i in S} x[i]);", "counting operator"),
        ("a{i ∈ S}: x[i] ≥ 0 or x[1] ≤ 0;", "logical constraint"),
        ("a: count{i in S} (x[i] = 1) <= 1;", "counting operator"),
        ("if p > 1 then printf 'a'; else let p := 2;", "`if`"),
        ("param count{S} integer 5;", "unexpected `5`"),
        ("a: x[1] >= 0 complements x[2] >= 0;", "complementarity"),
        ("a{if p > 1}: x[1] = 0;", "conditional indexing"),
        ("set T = inter{i in S} 1..i;", "iterated intersection"),
        ("var t = x[1], >= 0; a: t <= 1;", "defined variable"),
        ("a: x[1] <= 1; var w coeff a 1;", "`to_come`"),
        ("node a{S}; arc w to b[1];", "b is not declared"),
        ("node a{S}; arc w to a;", "takes 1 subscript"),
        ("maximize w;", "waits for terms"),
    ],
)
def test_one_refusal_for_one_cause(text, cause):
    head = "set S = 1..2; param p; var x{S} >= p; minimize z: x[1];\n"
    (message,) = messages(head + text)
    assert cause in message


def test_commands_in_a_data_file(tmp_path):
    model, path = mathprog("param p; var x >= p; minimize z: x;"), tmp_path / "d.dat"
    path.write_text("data; param p := 2; solve; display x;")
    assert best(model, path) == 2
    for rest, cause in (("let p := 3;", "`let`"), ("model; c: x >= 3;", "belongs in the model")):
        path.write_text(f"param p := 2; {rest}")
        with pytest.raises(InputError, match=cause):
            best(model, path)


@pytest.mark.parametrize("name", ["m.txt", "m.ampl"])
def test_other_names_of_a_model_file(tmp_path, name):
    (tmp_path / name).write_text("# a note\nvar x >= 2;\nminimize z: x;\n")
    assert best(load(tmp_path / name)) == 2
