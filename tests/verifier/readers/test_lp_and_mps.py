"""What LP and MPS files mean, and what is refused with its line."""

from fractions import Fraction
from pathlib import Path

import pytest

from tests.support.glpk import glpsol
from tests.support.helpers import needs
from verifier import InputError, Options, load, solve
from verifier.model.source import Source
from verifier.model.values import INFINITY
from verifier.printing.source import print_model
from verifier.readers.common.text import SIGNS, Plain
from verifier.readers.files import parse_model
from verifier.readers.lp_mps.lp import read_lp
from verifier.readers.lp_mps.mps import read_mps
from verifier.run import plans

GLPK_EXAMPLES = Path("/usr/share/doc/glpk-utils/examples")


def lp(rows="c: x <= 4", rest="", objective="x"):
    """The rows start on line 4."""
    return Source("m.lp", f"Maximize\n {objective}\nSubject To\n {rows}\n{rest}\nEnd\n")


def mps(rest="", head="", rows=" L c", columns=" x z 1 c 1", sides=" b c 4"):
    """Without `head`, the rows start on line 5, the columns on 7, the sides on 9, `rest` on 10."""
    sections = f"ROWS\n N z\n{rows}\nCOLUMNS\n{columns}\nRHS\n{sides}\n{rest}\nENDATA\n"
    return Source("m.mps", f"NAME m\n{head}\n{sections}")


def read(source):
    return (read_lp if source.name == "m.lp" else read_mps)(Plain(source, SIGNS, "(?!)"))


def rows(source):
    return [(row.lower, row.terms, row.upper) for row in read(source).rows]


def domains(source):
    return {c.name: (c.lower, c.upper, c.integer) for c in read(source).columns}


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("x + 3 <= 4", (-INFINITY, {"x": 1}, 1)),
        ("x + 2 x - y + 0.5 y = 4", (4, {"x": 3, "y": Fraction(-1, 2)}, 4)),
        ("c: -1 <= x + 1 <= 4", (-2, {"x": 1}, 3)),
        ("c: 4 >= x >= -1", (-1, {"x": 1}, 4)),
        ("1: 2x - - 3e1y =< -4;", (-INFINITY, {"x": 2, "y": 30}, -4)),
        ("1e-12 x > 1e19", (10**19, {"x": Fraction(1, 10**12)}, INFINITY)),
        ("x >= -1e30", (-INFINITY, {"x": 1}, INFINITY)),
        ("2 * x + .y <= 4", (-INFINITY, {"x": 2, ".y": 1}, 4)),
        ("c: >= 1", (1, {}, INFINITY)),
        ("c: 0 >= 1", (1, {}, INFINITY)),
        ("2 inflow + nano <= 1", (-INFINITY, {"inflow": 2, "nano": 1}, 1)),
        ("end: 2 bin + max <= 1", (-INFINITY, {"bin": 2, "max": 1}, 1)),
        ("y[1,a-b] + z(1,2) <= 1", (-INFINITY, {"y[1,a-b]": 1, "z(1,2)": 1}, 1)),
        ("x \\ one\n + /* two */ y\n <=\n 1", (-INFINITY, {"x": 1, "y": 1}, 1)),
    ],
)
def test_lp_rows(text, meaning):
    assert rows(lp(text)) == [meaning]


@pytest.mark.parametrize(
    ("numeral", "value"),
    [
        ("9007199254740993", 2**53 + 1),
        ("1.00000000000000000001", 1 + Fraction(1, 10**20)),
        ("1.0000000000000001e-01", Fraction(1, 10)),  # how solvers print 0.1
        ("1e-30", Fraction(1, 10**30)),
    ],
)
def test_coefficients_are_exact(numeral, value):
    assert rows(lp(f"{numeral} x <= 4")) == [(-INFINITY, {"x": value}, 4)]
    assert rows(mps(columns=f" x c {numeral}")) == [(-INFINITY, {"x": value}, 4)]


@pytest.mark.parametrize(
    ("text", "domain"),
    [
        ("Bounds\n x <= -1", (0, -1, False)),
        ("Bounds\n x free\n x <= 3", (-INFINITY, 3, False)),
        ("Bounds\n 5 >= x >= -inf", (-INFINITY, 5, False)),
        ("Bounds\n -1e20 <= x <= +Infinity\nGeneral\n x", (-INFINITY, INFINITY, True)),
        ("Bounds\n x <= 5\nBinary\n x", (0, 1, True)),
        ("Binary\n x\nBounds\n x = 1", (1, 1, True)),
        ("Semi-Continuous\nSOS", (0, INFINITY, False)),
    ],
)
def test_lp_domains(text, domain):
    assert domains(lp(rest=text)) == {"x": domain}


def test_an_lp_variable_may_be_spelled_like_a_heading():
    source = lp("c: x + bin + end <= 4", "Bounds\n bin <= 3\n end free\nGenerals\n bin\n x")
    assert domains(source) == {
        "x": (0, INFINITY, True),
        "bin": (0, 3, True),
        "end": (-INFINITY, INFINITY, False),
    }


@pytest.mark.parametrize(
    ("bounds", "marked", "domain"),
    [
        ("", True, (0, 1, True)),
        (" LO b x 2", True, (2, INFINITY, True)),
        (" UP b x 7", True, (0, 7, True)),
        (" MI b x", False, (-INFINITY, INFINITY, False)),
        (" UP b x -2\n MI b x", False, (-INFINITY, -2, False)),
        (" UP x 1D1", False, (0, 10, False)),
        (" UP b x 1e30", False, (0, INFINITY, False)),
        (" BV x", False, (0, 1, True)),
        (" BV b x 1.", False, (0, 1, True)),
        (" LI b x -3\n UI b x 3", False, (-3, 3, True)),
    ],
)
def test_mps_domains(bounds, marked, domain):
    columns = " m 'MARKER' 'INTORG'\n x c 1\n m 'MARKER' 'INTEND'" if marked else " x c 1"
    assert domains(mps(f"BOUNDS\n{bounds}", columns=columns)) == {"x": domain}


@pytest.mark.parametrize(
    ("kind", "width", "lower", "upper"),
    [("L", 3, 1, 4), ("L", -3, 1, 4), ("G", -3, 4, 7), ("E", 3, 4, 7), ("E", -3, 1, 4)],
)
def test_mps_ranges(kind, width, lower, upper):
    assert rows(mps(f"RANGES\n r c {width}", rows=f" {kind} c")) == [(lower, {"x": 1}, upper)]


@pytest.mark.parametrize(
    ("head", "optimum"),
    [
        ("OBJSENSE MAXIMIZE", 4),
        ("OBJSENSE MAX", 4),
        ("OBJSENSE MAX\nOBJSENSE MAX", 4),
        ("OBJSENSE\nMAX", 4),
        ("objsense\n    maximize", 4),
        ("*SENSE:Maximize", 4),
        ("*SENSE:Maximize\nOBJSENSE\n MIN", 0),
        ("", 0),
    ],
)
def test_the_sense_of_an_mps_file(head, optimum):
    assert solve(parse_model(mps(head=head))).objective == optimum


def test_the_name_of_an_mps_file_may_have_its_own_line():
    source = Source("m.mps", mps().text.replace("NAME m", "NAME\n my plan"))
    assert rows(source) == rows(mps())


def test_the_objective_of_an_mps_file():
    two = {"rows": " N other\n L c", "columns": " x z 1 other 2", "sides": " z 10"}
    first, named = read(mps(**two)).objective, read(mps(head="OBJNAME other", **two)).objective
    assert (first.terms, first.constant) == ({"x": 1}, -10)
    assert (named.terms, named.constant) == ({"x": 2}, 0)


@pytest.mark.parametrize("indent", ["", " "])
@pytest.mark.parametrize("name", ["name", "OBJSENSE", "RHS", "QSECTION", "CSECTION", "ENDATA"])
def test_an_mps_name_may_be_that_of_a_section(name, indent):
    columns = f"{indent}{name} {name} 2\n y {name} 3"
    source = mps(rows=f" L {name}", columns=columns, sides=f"{indent}{name} 4")
    assert rows(source) == [(-INFINITY, {name: 2, "y": 3}, 4)]


def test_fixed_mps_has_spaces_in_names_blank_fields_and_comments():
    source = Source(
        "m.mps",
        "NAME\nROWS\n N  net cost\n G  my row    $ a remark\nCOLUMNS\n"
        "    my col    net cost  2\n"
        "              my row    3              $ another\n"
        "RHS\n              my row    6\nENDATA\n",
    )
    assert rows(source) == [(6, {"my col": 3}, INFINITY)]
    assert solve(parse_model(source)).objective == 4


TWO_ROWS = {"rows": " L c\n L d", "columns": " x z -1 c 1\n x d 1"}
CHOICES = [
    (mps("BOUNDS\n UP b x -1", rows=" G c", sides=" b c -4"), -4, 11, "no lower bound"),
    (mps("BOUNDS\n LO b x 1\n LO b x 2"), 2, 12, "lower bound 2 of x replaces 1"),
    (mps("BOUNDS\n UP b x 2\n LO other x 1"), 1, 12, "BOUNDS vectors do not overlap"),
    (mps("BOUNDS\n LO b x 2\n LO other x 1"), 2, 12, "only the first BOUNDS vector, b,"),
    (mps(" other d 3", **TWO_ROWS), -3, 12, "RHS vectors do not overlap"),
    (mps(" b d 3\n other c 1\n d 2", **TWO_ROWS), -3, 13, "only the first RHS vector, b,"),
    (mps("RANGES\n r c 1\n s c 2"), 3, 12, "only the first RANGES vector, r,"),
    (lp("c: x <= 4\n c: x <= 3"), 3, 5, "two rows called c: both count"),
    (lp("x <= 9", "Bounds\n x <= 3\n x <= 5\n x = 6"), 6, 7, "3, and likewise in 1 more place"),
]


@pytest.mark.parametrize(
    ("source", "optimum", "line", "said"), CHOICES, ids=[said for *_, said in CHOICES]
)
def test_where_solvers_differ_a_warning_says_what_was_taken(source, optimum, line, said):
    model = parse_model(source)
    assert solve(model).objective == optimum
    (warning,) = plans.solve(model, {}, Options()).known.findings
    assert (warning.code, warning.severity, warning.span.line) == ("assumed", "warning", line)
    assert said in warning.message


def test_the_rows_of_an_lp_file_may_have_two_headings():
    assert len(rows(lp(rest="Subject To\n d: x <= 2"))) == 2


REFUSED = [
    (lp(rest="SOS\n s: S1:: x:1 y:2"), 5, "special ordered sets"),
    (lp(rest="Semi-Continuous\n x"), 5, "semi-continuous"),
    (lp(rest="Lazy Constraints\n x <= 1"), 5, "lazy constraints"),
    (lp(rest="User Cuts\n x <= 1"), 5, "user cuts"),
    (lp(rest="General Constraints\n g: x = MAX ( y , z )"), 5, "general constraints"),
    (lp(rest="PWLObj\n x: (0, 0) (1, 1)"), 5, "piecewise"),
    (lp(rest="Scenario other\nBounds\n x <= 1"), 5, "scenarios"),
    (lp(rest="Minimize\n y"), 5, "several objectives"),
    (lp(objective="multi-objectives\n a: Priority=1\n x"), 1, "several objectives"),
    (lp(objective="x + [ x ^ 2 ] / 2"), 2, "quadratic"),
    (lp("c: b = 1 -> x <= 1"), 4, "indicator"),
    (lp("x <= 1 000\n y >= 2"), 4, "row to end"),
    (lp("x <= 2 y\n + z >= 2"), 4, "row to end"),
    (lp("x <= 4; y <= 3"), 4, "row to end"),
    (lp("x y <= 4"), 4, "not `y`"),
    (lp("1,5 x <= 4"), 4, "decimal point"),
    (lp("x <= 1,5"), 4, "decimal point"),
    (lp("1e999 x <= 4"), 4, "limit"),
    (lp("inf x <= 4"), 4, "finite"),
    (lp("c: x >= 1e30"), 4, "c is required to be infinite"),
    (lp("1 <= x >= 0"), 4, "two relations"),
    (lp(rest="Bonds\n x <= 3"), 6, "not `x`"),
    (lp("x + bin <= 4", "Generals\nbin\nx"), 6, "variable or a heading"),
    (lp(rest="Bounds:\n -1 <= x <= 3"), 5, "no colon"),
    (mps("BOUNDS\n MI b"), 11, "expected the type"),
    (lp(rest="End\n x <= 1"), 6, "nothing after"),
    (mps("SOS\n S1 s\n x 1"), 11, "special ordered sets"),
    (mps("INDICATORS\n IF c x 1"), 11, "indicator"),
    (mps("LAZYCONS\n L d"), 11, "lazy constraints"),
    (mps("USERCUTS\n L d"), 11, "user cuts"),
    (mps("QUADOBJ\n x x 1"), 11, "quadratic"),
    (mps("QCMATRIX c\n x x 1"), 10, "quadratic"),
    (mps("BRANCH\n UP x"), 10, "BRANCH is not a known section"),
    (mps("ENDATA\nQMATRIX\n x x 1"), 11, "after ENDATA"),
    (mps("BOUNDS\n SC b x 4"), 11, "semi-continuous"),
    (mps("BOUNDS\n XX b x 4"), 11, "XX is not a type"),
    (mps("BOUNDS\n UP b x"), 11, "expected the type"),
    (mps("RANGES\n r z 1"), 11, "cannot have a range"),
    (mps(" b c 5"), 10, "second entry"),
    (mps(" b d 5"), 10, "d is not in the ROWS"),
    (mps(head="OBJSENSE UP"), 2, "MAX or MIN"),
    (mps(head="OBJNAME c"), 2, "not an N row"),
    (mps(rows=" N other 2 1 0 0\n L c"), 5, "several objectives"),
    (mps(rows=" L c\n G c"), 6, "two rows called c"),
    (mps(columns=" x c 1 c 2"), 7, "second coefficient"),
    (mps(columns=" x z 1 c"), 7, "a row and a number"),
    (mps(columns=" x c 1,5"), 7, "decimal point"),
    (mps(columns=" x c 1x"), 7, "not `1x`"),
    (mps(columns=" x c 1\n y c 1\n x z 1"), 9, "must follow each other"),
    (mps(columns=" m 'MARKER' 'SOSORG'\n x c 1"), 7, "SOSORG"),
]


@pytest.mark.parametrize(
    ("source", "line", "cause"), REFUSED, ids=[f"{s.name} {cause}" for s, _, cause in REFUSED]
)
def test_the_rest_is_refused_by_name_with_its_line(source, line, cause):
    with pytest.raises(InputError, match=cause) as refused:
        parse_model(source)
    assert refused.value.findings[0].span.line == line


def test_a_statement_has_the_line_that_states_it():
    model = parse_model(lp("\\ c comes later\n x <= 9\n c: y <= 4"))
    lines = {each.name: each.span.line for each in model.declarations}
    assert lines == {"x": 2, "y": 6, "HiGHS_R0": 5, "c": 6, "": 1}


def test_a_row_may_have_the_name_of_a_column():
    text = print_model(parse_model(lp("x: x <= 4\n x_row: x <= 5")))
    assert "x_row_row is x <= 4" in text
    assert "x_row is x <= 5" in text


@needs("glpsol")
@pytest.mark.parametrize(
    "name", ["plan.lp", "plan.mps", "alloy.mps", "furnace.mps", "icecream.mps", "samp1.mps"]
)
def test_the_examples_of_glpk_have_its_optimum(name):
    if not (path := GLPK_EXAMPLES / name).exists():
        pytest.skip("GLPK's examples are not installed")
    theirs = glpsol("--lp" if name.endswith(".lp") else "--mps", path)
    assert float(solve(load(path)).objective) == pytest.approx(theirs)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_what_gurobi_writes_has_its_optimum(tmp_path, suffix):
    gurobipy = pytest.importorskip("gurobipy")
    model = gurobipy.Model()
    x = model.addVars(2, 2, vtype="I", lb=-3, name="x")
    y, b = model.addVar(lb=-INFINITY, ub=-0.7, name="y"), model.addVar(vtype="B", name="b")
    model.addConstr(0.1 * x.sum() + b / 3 <= 1, name="cap[1]")
    model.addRange(y - x[0, 0], -2, 5, name="range")
    model.setObjective(x.sum() + 2 * y + 5 * b + 7, gurobipy.GRB.MAXIMIZE)
    model.write(str(path := tmp_path / f"m{suffix}"))
    model.optimize()
    assert float(solve(path).objective) == pytest.approx(model.ObjVal)
