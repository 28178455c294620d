"""How a report and a saved page read."""

import json
import re
from types import SimpleNamespace

import pytest

from errata.report.sketches import data_sketches, solution_sketches
from errata.report.values import data_tables
from tests.support.helpers import errata, symplex
from verifier import load
from verifier.model.values import Members
from verifier.printing import typeset
from verifier.printing.marks import mark_changes
from verifier.printing.phrases import Notation
from verifier.printing.worked import broken_row
from verifier.readers.common.json_data import data_from_json

HEAD = """
input Jobs is distinct finite set
input size[Jobs] in {0, 1, ...}
decision x[Jobs] in {0, 1}
decision load in {0, 1, ...}
minimize load
constraint EQ_1[j in Jobs] is x[j] = 1
"""
STOCK = """
param T integer >= 1; param d{1..T} integer >= 0;
var make{1..T} >= 0; var stock{0..T} >= 0;
minimize cost: sum{t in 1..T} (make[t] + stock[t]);
s.t. start: stock[0] = 0;
s.t. balance{t in 1..T}: stock[t - 1] + make[t] = d[t] + stock[t];
"""


def model_of(tmp_path, text, name="m.symplex"):
    (tmp_path / name).write_text(text)
    return load(tmp_path / name)


def plain(phrase):
    return "".join(
        part if isinstance(part, str) else f"${typeset.latex(part).replace(' ', '')}$"
        for part in phrase.parts
    )


def changed(row):
    found = []
    for mark in row:
        found += [mark.text] if mark.changed else []
        found += changed(mark.below or [])
    return found


def test_a_broken_row_keeps_only_the_terms_that_matter(tmp_path):
    row = "constraint EQ_2[k in Jobs] is load >= sum[j in Jobs] (x[k] + size[j] * x[j])"
    model = model_of(tmp_path, HEAD + row)
    data = {"Jobs": {(): Members.of([1, 2, 3])}, "size": {(1,): 4, (2,): 5, (3,): 6}}
    solution = {"x": {(1,): 1, (2,): 0, (3,): 0}, "load": {(): 2}}
    assert plain(broken_row(model, data, solution, ("EQ_2", (1,)))) == (
        r"(2) for $k=1$ demands $\mathit{load}\ge3\cdotx_{1}+4\cdotx_{1}$ (terms that are 0 left "
        r"out), that is $\mathit{load}\ge7$, but $\mathit{load}=2$."
    )


def test_mentions_are_typeset_and_a_set_has_a_size(tmp_path):
    notation = Notation([model_of(tmp_path, HEAD)])
    assert plain(notation.typeset("with Jobs = 2, EQ_1[2] reads x[3], not z[3]")) == (
        r"with $|\mathit{Jobs}|=2$, (1) for $j=2$ reads $x_{3}$, not z[3]"
    )


@pytest.mark.parametrize(
    ("old", "new", "marks"),
    [
        ("sum[j_1 in Jobs] (x[j] + x[j_1])", "sum[j_1 in Jobs] x[j_1] + x[j]", ["j", "j", "1"]),
        ("(sum[i in Jobs] x[i] + x[j]) - 1", "sum[i in Jobs] (x[i] + x[j]) - 1", ["("]),
        ("2 * (x[j] + 1)", "2 * x[j] + 1", ["(", ")"]),
    ],
)
def test_brackets_are_marked_only_if_nothing_else_changed(tmp_path, old, new, marks):
    before, after = (
        typeset.formula(
            model_of(tmp_path, f"{HEAD}constraint c[j in Jobs] is load >= {side}").statement("c")
        )
        for side in (old, new)
    )
    mark_changes(before, after)
    assert changed(before.body) == marks


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("case")
    rows = (
        "constraint EQ_2 is load <= 0\nconstraint EQ_3[j in Jobs] is load >= size[j] * x[j]\n"
        "constraint EQ_4[j in Jobs] is x[j]%s <= 1\n"
    )
    files = {
        "transcribed.symplex": HEAD + rows % "]",
        "published.symplex": HEAD + rows % "",
        "fixed.symplex": 'extends "published.symplex"\ndrop EQ_2\n'
        "replace constraint EQ_3 is load >= sum[j in Jobs] size[j] * x[j]\n"
        "check Small: forall[j in Jobs]: size[j] <= 9\n",
        "case.toml": 'title = "Loads"\n[[model]]\nname = "M"\ntranscribed = "transcribed.symplex"\n'
        'published = "published.symplex"\nfixed = "fixed.symplex"\n'
        '[[erratum]]\nabout = ["EQ_3"]\ntitle = "No sum"\nlead = "Sum the sizes."\n'
        '[[erratum]]\nabout = ["EQ_1"]\ntitle = "Sound"\nlead = "Never found."\n',
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    assert errata("report", folder, "--out", folder / "out", "--max-size", 2, "--jobs", 1)[0] == 0
    return {path.suffix: path.read_text() for path in (folder / "out").glob("report.*")}


def test_the_erratum_that_leads_comes_first_and_opens_the_report(report):
    entries = json.loads(report[".json"])["errata"]
    assert [(e["changes"][0]["name"], e["leads"], e["kind"]) for e in entries] == [
        ("EQ_3", True, "erratum"),
        ("EQ_2", False, "erratum"),
        ("EQ_4", False, "erratum"),
        ("Small", False, "assumption"),
    ]
    opening = report[".md"].partition("## ")[0]
    assert (
        r"Sum the sizes. On an instance with $`\vert  \mathit{Jobs} \vert  = 2`$, M as" in opening
    )
    assert "2 further errata" in opening
    assert "1 assumption" in opening
    assert "Never found" not in opening


def test_each_version_of_a_statement_says_something(report):
    assert "Corrected: This constraint is dropped." in report[".md"]
    assert "## Unstated assumptions on the data" in report[".md"]
    assert '<span class="changed">]</span>' in report[".html"]


def test_a_comparison_is_saved_as_a_page_with_its_periods_drawn(tmp_path):
    (tmp_path / "a&b.mod").write_text(STOCK.replace("= d[t] +", "= 2 * d[t] +"))
    (tmp_path / "right.mod").write_text(STOCK)
    pair, page = (tmp_path / "a&b.mod", tmp_path / "right.mod"), tmp_path / "page.html"
    status, text, _ = errata("compare", *pair, "--html", page, "--no-relations", "--jobs", 1)
    assert (status, "optimum-differs" in text) == (1, True)
    saved = page.read_text()
    assert "<h1>a&amp;b.mod compared with right.mod</h1>" in saved
    assert "<h3>1. On some data the model and the reference have different optima" in saved
    assert saved.count('; over t">') == 2
    assert "<msub><mi>make</mi>" in saved
    assert not re.search(r"(src|href)=|<script|url\(", saved)


def test_the_page_of_an_audit_keeps_the_source_as_text(tmp_path):
    (tmp_path / "m.mod").write_text("var x; s.t. c: x >= <script>alert(1)</script>;")
    assert errata("audit", tmp_path / "m.mod", "--html", tmp_path / "page.html")[0] == 1
    saved = (tmp_path / "page.html").read_text()
    assert "&lt;script&gt;" in saved
    assert "<script" not in saved


def test_a_page_does_not_overwrite_a_model(tmp_path):
    (model := tmp_path / "m.mod").write_text(STOCK)
    status, _, error = errata("audit", model, "--html", model)
    assert (status, model.read_text()) == (2, STOCK)
    assert "ends in .html" in error


def test_arcs_are_drawn_and_an_assignment_is_not(tmp_path):
    text = (
        "set V; set W; set A within V cross V; var go{A} >= 0; var put{V, W} binary;"
        "minimize cost: sum{(i, j) in A} go[i, j];"
    )
    data = {"V": {(): Members.of("pq")}, "A": {(): Members.of([("p", "q"), ("q", "p")])}}
    solution = {"go": {("p", "q"): 7, ("q", "p"): 0}, "put": {("p", "r"): 1}}
    (flows,) = solution_sketches("Best", model_of(tmp_path, text, "m.mod"), data, solution)
    assert flows.caption == "Best; go"
    assert re.findall(r">(\w+)</text>", flows.svg) == ["7", "p", "q"]
    assert [picture.caption for picture in data_sketches(data)] == ["The pairs in A"]


def test_start_times_are_drawn_and_a_load_along_a_route_is_not(tmp_path):
    head = "set J; param p{J} >= 0; var s{J} >= 0; s.t. c{i in J, j in J: i <> j}: "
    data, solution = {"p": {("u",): 2, ("v",): 3}}, {"s": {("u",): 0, ("v",): 1}}
    jobs = model_of(tmp_path, head + "s[j] >= s[i] + p[i];", "jobs.mod")
    (schedule,) = solution_sketches("Best", jobs, data, solution)
    assert re.findall(r">(\w+)</text>", schedule.svg) == ["u", "0", "2", "v", "1", "4"]
    route = model_of(tmp_path, head + "s[j] >= s[i] + p[j];", "route.mod")
    assert solution_sketches("Best", route, data, solution) == []


def test_a_report_without_corrections_shows_the_statement_and_keeps_the_hint(tmp_path):
    (tmp_path / "m.mod").write_text(STOCK.replace("= d[t] +", "= d[t] + stok[t] +"))
    assert errata("report", tmp_path / "m.mod", "--out", tmp_path, "--jobs", 1)[0] == 0
    text = (tmp_path / "report.md").read_text()
    assert "The checks found 1 error." in text
    assert "balance as read:" in text
    assert "did you mean stock?" in text
    assert "correct" not in text


def test_two_sets_with_the_same_members_get_a_table_each():
    model = symplex(
        """input Vans is finite set
        input Parcels is finite set
        input weight[p in Parcels]
        input room[v in Vans]
        input fee[q in Parcels]"""
    )
    data = data_from_json({name: {"1": 2} for name in ("weight", "room", "fee")})
    _, tables = data_tables(SimpleNamespace(model=model, data=data))
    heads = [[typeset.latex(cell.parts[0]) for cell in table.head] for table in tables]
    assert heads == [
        ["p", r"\mathit{weight}_{p}", r"\mathit{fee}_{p}"],
        ["v", r"\mathit{room}_{v}"],
    ]


def test_a_table_over_a_set_without_an_index_borrows_no_letter():
    model = symplex(
        "input Vans is finite set\ninput Bags is finite set\nindex i on Bags\ninput room[Vans]"
    )
    _, (table,) = data_tables(SimpleNamespace(model=model, data=data_from_json({"room": {"1": 2}})))
    assert [typeset.latex(cell.parts[0]) for cell in table.head] == [
        r"\mathit{Vans}",
        r"\mathit{room}_{\text{$\cdot$}}",
    ]


def test_an_index_without_a_set_is_kept_apart_from_one_with_a_set():
    model = symplex(HEAD + "index k on Jobs\nconstraint c[k][j in Jobs] is x[j] >= x[k]")
    quantifier = typeset.formula(model.statement("c")).quantifier
    assert typeset.latex(quantifier) == r"\forall k ; j \in \mathit{Jobs}"
