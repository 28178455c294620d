"""Two models meet on the same data, by position, and a slip stays a slip."""

import random
from dataclasses import replace

import pytest

from tests.support.helpers import mathprog, optimum, symplex
from verifier.analysis.findings import require_well_formed
from verifier.checks.compare.equivalence import check_optimum
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.kernel.admit import admit
from verifier.matching.pairing import assumed_notes, paired, unmatched_inputs
from verifier.model.source import Source
from verifier.readers.files import parse_model


def assuming(model, *names):
    """As a reader of code marks it: the shapes of these inputs and their conditions are guessed."""

    def marked(d):
        conditions = tuple(replace(c, assumed=bool(d.binders)) for c in d.conditions)
        return replace(d, assumed=True, conditions=conditions)

    return model.having(marked(d) if d.name in names else d for d in model.declarations)


def compared(model, reference):
    model, reference = paired(model, reference)
    require_well_formed(model, reference)
    assert not [*unmatched_inputs(reference, model)]
    result = check_optimum(model, reference, Options(max_size=3, samples=15), Budget(100))
    return result.checks[0].verdict, result


def verdict(model, reference):
    return compared(model, reference)[0]


def knapsack(items="1..n", size="param n integer >= 1;", rows=None, sign=">= 0"):
    return mathprog(f"""{size} param room >= 0;
        param w{{i in {items}}} >= 0; param v{{i in {items}}} {sign};
        var x{{i in {items}}} binary;
        maximize worth: sum{{i in {items}}} v[i] * x[i];
        s.t. fit: sum{{i in {rows or items}}} w[i] * x[i] <= room;""")


@pytest.mark.parametrize("swap", [False, True])
def test_a_range_from_zero_meets_one_from_one_and_the_note_says_so(swap):
    pair = [knapsack("0..n-1"), knapsack()][:: -1 if swap else 1]
    model, reference = paired(*pair)
    assert model == pair[0]
    assert reference.declarations == model.declarations
    (note,) = assumed_notes(reference)
    assert "subscripts of w, v and x" in note.message


def test_models_in_one_indexing_are_left_alone():
    reference = knapsack("0..n", rows="1..n")
    assert paired(knapsack(), reference)[1].declarations == reference.declarations


@pytest.mark.parametrize("rows", ["1..n-1", "0..n-2"])
def test_a_row_that_misses_an_item_is_refuted_with_an_instance_of_the_model(rows):
    model = knapsack("0..n-1", rows=rows)
    found, result = compared(model, knapsack())
    assert found == "refuted"
    admit(model, result.findings[0].witness.data)


@pytest.mark.parametrize("items", ["1..n-1", "0..n-2", "0..n"])
def test_a_model_over_too_few_or_too_many_items_is_refuted(items):
    assert verdict(assuming(knapsack(items), "w", "v"), knapsack()) == "refuted"


ABSTRACT = knapsack("S", "set S;")
LENGTHS = mathprog("""param a integer >= 1; param b integer >= 1; param room >= 0;
    param w{i in 0..a-1} >= 0; param v{i in 0..b-1} >= 0; var x{i in 0..a-1} binary;
    maximize worth: sum{i in 0..a-1} v[i] * x[i];
    s.t. fit: sum{i in 0..a-1} w[i] * x[i] <= room;""")
FORMS = {
    "from 1": knapsack(),
    "abstract": ABSTRACT,
    "lengths": assuming(LENGTHS, "a", "b", "w", "v"),
    "keys": assuming(knapsack("K", "set K;"), "K", "w", "v"),
}


@pytest.mark.parametrize(("a", "b"), [(a, b) for a in FORMS for b in FORMS if a != b])
def test_sizes_lengths_and_abstract_sets_meet(a, b):
    assert verdict(FORMS[a], FORMS[b]) == "holds"


@pytest.mark.parametrize("form", ["abstract", "lengths"])
def test_a_slip_shows_against_any_form_and_the_witness_is_the_first_model_s(form):
    slip = knapsack("0..n-1", rows="1..n-1")
    for model, reference in ((slip, FORMS[form]), (FORMS[form], slip)):
        found, result = compared(model, reference)
        assert found == "refuted"
        admit(model, result.findings[0].witness.data)


def lots(first, last, stock, balance):
    return mathprog(f"""param T integer >= 1;
        param d{{t in {first}..{last}}} >= 0; param c{{t in {first}..{last}}} integer >= 0 <= 3;
        var x{{t in {first}..{last}}} >= 0; var s{{t in {stock}}} >= 0;
        minimize cost: sum{{t in {first}..{last}}} (c[t] * x[t] + x[t]) + sum{{t in {stock}}} s[t];
        s.t. flow{{t in {first}..{last}}}: {balance};""")


@pytest.mark.parametrize(
    ("stock", "balance"),
    [
        ("0..T", "(if t > 0 then s[t]) + x[t] = d[t] + s[t + 1]"),
        ("0..T-1", "(if t > 0 then s[t - 1]) + x[t] = d[t] + s[t]"),
    ],
)
def test_an_opening_stock_has_no_part_in_how_periods_meet(stock, balance):
    reference = lots(1, "T", "0..T", "(if t > 1 then s[t - 1]) + x[t] = d[t] + s[t]")
    model = lots(0, "T-1", stock, balance)
    assert verdict(model, reference) == "holds"
    moved = paired(model, reference)[1].quantities["s"].binders[0].over
    assert moved.last == model.quantities["s"].binders[0].over.last


def tours(nodes, customers, demands):
    return mathprog(f"""param n integer >= 2;
        param far{{i in {nodes}}} >= 0; param d{{i in {demands}}} >= 0;
        var x{{i in {nodes}}} binary;
        minimize cost: sum{{i in {nodes}}} far[i] * x[i];
        s.t. serve{{i in {customers}}}: d[i] <= 5 * x[i];""")


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (("0..n", "1..n", "1..n"), ("0..n", "1..n", "0..n")),
        (("0..n-1", "1..n-1", "0..n-1"), ("1..n", "2..n", "2..n")),
        (("0..n-1", "1..n-1", "1..n-1"), ("1..n", "2..n", "1..n")),
    ],
)
def test_the_demand_of_a_depot_need_not_exist(ours, theirs):
    assert verdict(tours(*ours), tours(*theirs)) == "holds"


def test_a_witness_lacks_the_entries_that_only_an_inferred_shape_has():
    model = tours("0..n", "2..n", "1..n")
    _, result = compared(model, assuming(tours("0..n", "1..n", "0..n"), "d"))
    assert (0,) not in result.findings[0].witness.data["d"]


def graph(nodes, rule, more="param k integer >= 1 <= n;"):
    return mathprog(f"""param n integer >= 1; set V := {nodes}; set E within V cross V; {more}
        param v{{i in V}} >= 0; var x{{i in V}} binary;
        maximize worth: sum{{i in V}} v[i] * x[i];
        s.t. apart{{(i, j) in E}}: x[i] + x[j] <= 1; s.t. rule: {rule};""")


@pytest.mark.parametrize(
    ("ours", "theirs", "more", "expected"),
    [
        ("x[k] = 0", "x[k] = 0", "param k in V;", "holds"),
        ("x[k - 1] = 0", "x[k] = 0", "param k in 1..n;", "holds"),
        ("sum{i in V} x[i] <= k", "sum{i in V} x[i] <= k", "param k in 1..n;", "holds"),
        ("sum{i in V: i < k} x[i] = 0", "sum{i in 1..k} x[i] = 0", "param k in 1..n;", "holds"),
        ("sum{i in V: i < k} x[i] = 0", "sum{i in V: i < k} x[i] = 0", "param k in V;", "holds"),
        ("sum{i in V} (i + 1) * x[i] <= 2", "sum{i in V} i * x[i] <= 2", "", "holds"),
        ("sum{i in V} i * x[i] <= 2", "sum{i in V} i * x[i] <= 2", "", "refuted"),
        ("x[n - 1] = 0", "x[1] = 0", "", "refuted"),
    ],
)
def test_members_and_values_move_only_where_they_are_indices(ours, theirs, more, expected):
    assert verdict(graph("0..n-1", ours, more), graph("1..n", theirs, more)) == expected


def test_reading_the_entry_before_is_not_taken_for_another_numbering():
    def model(domain, sub):
        return mathprog(f"""param n integer >= 1; param w{{i in {domain}}} >= 0;
            var x{{i in 0..n-1}} binary; maximize z: sum{{i in 0..n-1}} w[{sub}] * x[i];""")

    assert verdict(assuming(model("-1..n-2", "i - 1"), "w"), model("0..n-1", "i")) == "refuted"


def test_shifting_keeps_the_optimum_of_the_reference():
    reference = mathprog("""param n integer >= 1; set V := 1..n; set K := {'a', 'b'};
        set E within V cross V; param next{i in V} in V; param v{i in V, k in K};
        set Odd := {i in V: i mod 2 = 1}; set After{i in V} := setof{(i, j) in E} j;
        set Both := (V diff {1}) cross K; param rank{i in V} := n - i + card(After[i]);
        var x{V, K} binary; var y{0..n} >= 0 <= 2; var z{E} binary;
        maximize worth: sum{(i, k) in Both} v[i, k] * x[i, k] + sum{i in 0..n} i * y[i]
            + sum{(i, j) in E} (i - 2 * j + next[j]) * z[i, j] + sum{i in Odd} rank[i] * x[i, 'a'];
        s.t. a{i in V: next[i] != i and i in Odd}: x[i, 'a'] + x[next[i], 'b'] <= 1;
        s.t. b{i in V, j in After[i]: j > 1}: y[j - 1] + z[i, j] + x[max(i, j), 'a'] <= 2;
        s.t. c{i in 1..n by 2: (i, n) not in E}: sum{j in i..n} y[j] <= i + x[1, 'b'];""")
    model = mathprog("""param n integer >= 1; set V := 0..n-1; set K := {'a', 'b'};
        set E within V cross V; param next{i in V} in V; param v{i in V, k in K};
        var x{V, K} binary; var y{0..n} >= 0;
        s.t. a{(i, j) in E}: x[next[i], 'a'] <= x[j, 'b'];""")
    shifted, draw = paired(model, reference)[1], random.Random(1)
    require_well_formed(shifted)
    for n in (1, 3, 4, 5):
        arcs = [(i, j) for i in range(n) for j in range(n) if draw.random() < 0.4]
        after = [draw.randrange(n) for _ in range(n)]
        worth = [{k: draw.randint(-3, 9) for k in "ab"} for _ in range(n)]

        def instance(base, n=n, arcs=arcs, after=after, worth=worth):
            return {
                "n": n,
                "E": [[i + base, j + base] for i, j in arcs],
                "next": {str(i + base): j + base for i, j in enumerate(after)},
                "v": {str(i + base): row for i, row in enumerate(worth)},
            }

        assert optimum(shifted, instance(0)) == optimum(reference, instance(1))


def test_an_abstract_set_is_numbered_where_the_reference_counts_through_it():
    model = mathprog("""set S; param d{S} >= 0; var x{S} >= 0;
        minimize z: sum{t in S} x[t]; s.t. need{t in S}: x[t] >= d[t];""")
    text = """param T integer >= 1; param d{0..T-1} >= 0; var x{0..T-1} >= 0;
        minimize z: sum{t in 0..T-1} x[t]; s.t. need{t in %d..T}: x[t - 1] >= d[t - 1];"""
    assert verdict(model, mathprog(text % 1)) in ("holds", "tested")
    assert verdict(model, mathprog(text % 2)) == "refuted"


def test_an_assumption_gives_way_to_a_declaration_but_not_to_an_assumption():
    def picking(sign, row=""):
        return symplex(f"""input n in {{1, 2, ...}}
            input v[i in n] in {sign}
            decision x[i in n] in {{0, 1}}
            maximize sum[i in n] v[i] x[i]
            {row}""")

    takes_all = assuming(picking("[0, infinity)", "constraint All[i in n] is x[i] = 1"), "v")
    free = picking("(-infinity, infinity)")
    assert verdict(takes_all, free) == verdict(free, takes_all) == "refuted"
    assert verdict(takes_all, assuming(free, "v")) == "holds"
    assert "gives way" in assumed_notes(*paired(takes_all, free))[0].message


def test_a_set_that_one_model_derives_is_the_other_s_input():
    def model(nodes, arcs):
        return mathprog(f"""param n integer >= 1; set A {arcs}; param v{{i in {nodes}}} >= 0;
            var x{{i in {nodes}}} binary; maximize z: sum{{i in {nodes}}} v[i] * x[i];
            s.t. apart{{(i, j) in A}}: x[i] + x[j] <= 1;""")

    derived = assuming(model("0..n-1", ":= {i in 0..n-1, j in 0..n-1: i < j}"), "v")
    given = model("1..n", "within 1..n cross 1..n")
    assert verdict(derived, given) == verdict(given, derived) == "holds"


def test_a_skipped_first_period_is_the_first_in_both_models():
    reference = lots(1, "T", "0..T", "s[t - 1] + x[t] = d[t] + s[t]")
    model = mathprog("""param T integer >= 1; param d{t in 1..T-1} >= 0;
        var x{0..T-1} >= 0; var s{0..T} >= 0;
        s.t. flow{t in 1..T-1}: s[t] + x[t] = d[t] + s[t + 1];""")
    demand = paired(assuming(model, "d"), reference)[1].quantities["d"]
    assert demand.binders[0].over == model.quantities["x"].binders[0].over


def test_a_graph_on_an_abstract_set_meets_one_on_a_range():
    named = mathprog("""set V; set E within V cross V; param k symbolic in V; param v{V} >= 0;
        var x{V} binary; maximize worth: sum{i in V} v[i] * x[i];
        s.t. apart{(i, j) in E}: x[i] + x[j] <= 1; s.t. rule: x[k] = 0;""")
    numbered = graph("0..n-1", "x[k] = 0", "param k in V;")
    assert verdict(named, numbered) == verdict(numbered, named) == "holds"


@pytest.mark.parametrize(("items", "size"), [("0..4", ""), ("0..m-1", "param m integer >= 1;")])
def test_an_undeclared_input_ties_the_sizes_that_count_its_entries(items, size):
    inferred = assuming(knapsack(items, size), "w", "v")
    assert verdict(inferred, knapsack()) == verdict(knapsack(), inferred) == "holds"


def test_a_length_that_counts_the_depot_is_not_its_namesake():
    lengths = assuming(tours("0..n-1", "1..n-1", "0..n-1"), "n", "far", "d")
    customers = tours("0..n", "1..n", "1..n")
    assert verdict(lengths, customers) == verdict(customers, lengths) == "holds"
    assert verdict(tours("0..n-1", "1..n-1", "0..n-1"), customers) == "refuted"


def test_what_is_assumed_of_both_files_is_said_once():
    text = "Maximize\n x\nSubject To\n c: x <= 4\n c: x <= 3\nEnd\n"
    (note,) = assumed_notes(*(parse_model(Source(name, text)) for name in ("a.lp", "b.lp")))
    assert (note.place, note.notes) == ("a.lp:5:2", ("the same goes for b.lp:5:2",))


def test_an_index_over_subsets_stays_a_set_when_indices_are_shifted():
    rows = (
        "maximize sum[k in K] g[k] * y[k]\nconstraint few[S in subsets(K)] is sum[k in S] y[k] <= 1"
    )
    model, reference = (
        symplex(
            f"input n in {{1, 2, ...}}\nlocal K := {members}\ninput g[K] is >= 0\n"
            f"decision y[K] is binary\n{rows}"
        )
        for members in ("{0, ..., n - 1}", "{1, ..., n}")
    )
    result = check_optimum(*paired(model, reference), Options(max_size=2), Budget(100))
    assert result.checks[0].verdict == "holds"
