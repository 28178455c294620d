"""Seeded small programs, from the subset of Python that is read and from just outside it.

Statements are drawn one by one over a few shared names, so that aliases, changes in place,
iterators and caches meet by chance. Running the program is the judge.
"""

import logging
import re
import sys
import warnings
from random import Random

from tests.support.matrices import difference, program_of
from verifier import InputError
from verifier.analysis.findings import static_findings
from verifier.model.source import Source
from verifier.readers.instances import admitted, has_own_data
from verifier.readers.python import PYTHON
from verifier.readers.recorded import Unsupported, as_model

# The start, which makes `m` and `x`, then a row, a sum, an empty expression and the objective.
LIBRARIES = {
    "gurobipy": (
        "import gurobipy as gp\nm = gp.Model()\nx = m.addVars(n, ub=9)",
        *("m.addConstr({})", "gp.quicksum", "gp.LinExpr()", "m.setObjective({})"),
    ),
    "pulp": (
        "import pulp\nm = pulp.LpProblem('m')\nx = pulp.LpVariable.dicts('x', range(n), 0, 9)",
        *("m.addConstraint({})", "pulp.lpSum", "pulp.LpAffineExpression()", "m.setObjective({})"),
    ),
    "mip": (
        "import mip\nm = mip.Model(solver_name='CBC')\nx = [m.add_var(ub=9) for _ in range(n)]",
        *("m.add_constr({})", "mip.xsum", "mip.LinExpr()", "m.objective = {}"),
    ),
    "docplex": (
        "from docplex.mp.model import Model\nm = Model()\nx = m.continuous_var_list(n, ub=9)",
        *("m.add_constraint({})", "m.sum", "m.linear_expr()", "m.minimize({})"),
    ),
    "pyscipopt": (
        "import pyscipopt as o\nm = o.Model()\nx = {i: m.addVar(ub=9) for i in range(n)}",
        *("m.addCons({})", "o.quicksum", "o.Expr()", "m.setObjective({})"),
    ),
    "pyomo": (
        "import pyomo.environ as pyo\nm = pyo.ConcreteModel()\nm.rows = pyo.ConstraintList()\n"
        "m.x = pyo.Var(range(n), bounds=(0, 9))\nx = m.x",
        *("m.rows.add({})", "sum", "0", "m.goal = pyo.Objective(expr={})"),
    ),
}
_SHARED = """\
import copy, functools, itertools
class Box:
    def __init__(self, item):
        self.item = item
    def grow(self, more):
        self.item += more
def same(thing):
    return thing
def grown(thing, more):
    thing += more
    return thing
def remembered(item, seen=[]):
    seen.append(item)
    return seen
def places(count):
    for place in range(count):
        yield place
@functools.lru_cache(maxsize=None)
def scaled(place):
    return k * x[place]
@functools.cache
def bucket():
    return []
e, f = EMPTY, x[0] + x[1]
k = 2
p, q = [x[0] + 1, 2 * x[1]], [x[2] + x[0]]
d = {i: x[i] + 1 for i in range(n)}
u, v = [1, 2], [0, 2]
s, t = {0, 1}, set(range(n))
box = Box(x[1] + x[2])
it = range(n)
"""
# A capital word in braces is drawn from its own list. `{I}` is an index, in a loop also its own.
_FORMS = {
    "N": (
        "1",
        "2",
        "3",
        "k",
        "k",
        "cap",
        "a[{I}]",
        "b[{I}]",
        "{U}[0]",
        "{U}[-1]",
        "len({C})",
        "{I}",
    ),
    "V": ("e", "f"),
    "P": ("p", "q"),
    "U": ("u", "v"),
    "S": ("s", "t"),
    "A": ("a", "b"),
    "C": ("{U}", "{S}", "{P}", "{A}"),
    "X": ("x[{I}]", "{N} * x[{I}]", "x[{I}] + x[{I}]", "x[{I}] - {N}"),
    "E": (
        *("{X}", "{V}", "{V}", "{V}", "{V} + {X}", "2 * {V}", "{P}[0]", "{P}[-1]", "d[{I}]"),
        *("box.item", "same({V})", "SUM({P})", "SUM(d.values())", "scaled({I})", "SUM([x[{I}]])"),
        *("SUM({N} * x[j] for j in {R})", "SUM(x[j] for j in {R} if {A}[j] > {N})"),
        *("({V} if {T} else {X})", "SUM(w * x[j] for j, w in enumerate({U}[:3]))"),
        *("SUM(w * x[j] for w, j in zip({A}, {R}))", "grown({V}, x[{I}])", "SUM(bucket())"),
        *("SUM(remembered({X}))", "sum({A}) * x[{I}]", "max({A}) * x[{I}]"),
    ),
    "R": (
        *("range(n)", "range(n)", "range(1, n)", "range(n - 1, 0, -1)", "range(0, n, k)", "{S}"),
        *("it", "it", "{U}", "[0, 2]", "reversed(range(n))", "d", "sorted({S})", "places(n)"),
        *("range(n - 1, -1, -k)", "sorted(range(n), key=lambda h: {A}[h])"),
    ),
    "T": ("{N} > {N}", "{I} in {S}", "{I} not in {U}", "{A}[{I}] % 2", "{N} == 2", "{I} < n - 1"),
    "ROW": ("ADD({E} + x[{I}] <= {N} + 9)", "ADD({V} <= 20 + {N})", "ADD({E} >= x[{I}] - 30)"),
    "DO": (
        *("{ROW}",) * 7,
        *("{V} = {E}", "{V} = {X}", "{V} = EMPTY", "{V} = {V} + {X}", "{V} = 0", "e, f = f, e"),
        *("{V} += {X}", "{V} += {X}", "{V} -= {X}", "{V} *= 2", "{V} = copy.copy({V})"),
        *("{P}.append({E})", "{P} = {P}", "{P} = list({P})", "{P} += [{X}]", "{P}[0] = {E}"),
        *("{P}[0] += {X}", "{P} = [{X} for j in range(2)]", "{P} = {P} + {P}", "{P}.reverse()"),
        *("d[{I}] = {E}", "d[{I}] += {X}", "box.item = {E}", "box.grow({X})", "box = Box({E})"),
        *("k = 1", "k += 1", "k = 3 - k % 2", "{U} = {U}", "{U} = {U}[:]", "{U}[0] = {I}"),
        *("{U}.append({I})", "{U}.sort()", "{U} += [1]", "{U} = sorted({U})", "{U}.pop()"),
        *("{A}[{I}] += 1", "{A}[{I}] = {N}", "b = a", "b = a.copy()", "b = [2 * w for w in a]"),
        *("{S} = {S}", "{S} = set({S})", "{S} -= {{0}}", "{S} |= {{2}}", "{S}.add({I})"),
        *("{S} = {S} - {{1}}", "{S}.discard({I})", "it = iter({R})", "it = (h for h in {R})"),
        *("it = {R}", "it = d.keys()", "it = itertools.chain({U}, [1])", "it = map(int, {U})"),
        *("it = filter(None, {R})", "next(iter(it), 0)", "bucket().append({X})", "del {U}[0]"),
        *("[ADD(x[j] + {V} <= 40) for j in {R}]", "map(lambda j: ADD(x[j] <= 1), {R})"),
    ),
}


def program(seed, libraries=tuple(LIBRARIES)):
    draw = Random(seed)
    start, add, total, empty, aim = LIBRARIES[libraries[seed % len(libraries)]]

    def filled(form, indices):
        def part(match):
            if match[1] == "I":
                return draw.choice(("0", "1", "2", *indices * 4))
            return filled(draw.choice(_FORMS[match[1]]), indices)

        return re.sub(r"\{([A-Z]+)\}", part, form)

    def block(count, indices, depth):
        lines = []
        for _ in range(count):
            chance, inner = draw.random() * (1 + 2 * depth), (*indices, f"i{depth}")
            if chance < 0.22 and depth < 2:
                head, body = (
                    f"for {inner[-1]} in {{R}}:",
                    block(draw.randint(1, 3), inner, depth + 1),
                )
            elif chance < 0.27 and depth < 2:
                head, body = "for {V} in {P}[:]:", block(draw.randint(1, 2), indices, depth + 1)
            elif chance < 0.4 and depth < 2:
                head, body = "if {T}:", block(draw.randint(1, 2), indices, depth + 1)
            else:
                head, body = "{DO}", []
            lines += [filled(head, indices), *(f"    {line}" for line in body)]
        return lines

    size = draw.randint(3, 4)
    a, b = ([draw.randint(1, 7) for _ in range(size)] for _ in range(2))
    head = f"n = {size}\ncap = {draw.randint(2, 6)}\na = {a}\nb = {b}\n{start}\n"
    lines = [
        *block(draw.randint(2, 6), (), 0),
        *(filled(form, ()) for form in ("{ROW}", "ADD(x[0] + e + 3 * f <= 50)", "{ROW}")),
        aim.format(filled("x[0] + {E}", ())),
    ]
    text = "\n".join(lines).replace("{{", "{").replace("}}", "}")
    text = head + _needed_by(text) + text
    return text.replace("ADD(", add[:-3]).replace("SUM", total).replace("EMPTY", empty) + "\n"


def _needed_by(text):
    """The shared definitions that it uses. The others would only take time."""
    words, parts = set(re.findall(r"\w+", text)) | {"k", "copy"}, re.split(r"(?m)^(?=\S)", _SHARED)
    words |= {"Box"} if "box" in words else set()
    kept, decorator = [], ""
    for part in parts:
        if part.startswith("@"):
            decorator = part
            continue
        if words & set(re.findall(r"\w+", re.split(r"[=(:]", part)[0])):
            kept.append(decorator + part)
        decorator = ""
    return "".join(kept)


def _run(text):
    """The model that the program builds. One that appends to its own loop is stopped."""
    names, lines = {}, iter(range(2000))

    def count(frame, event, argument):
        if frame.f_globals is names and next(lines, None) is None:
            raise TimeoutError("this program does not end")
        return count if frame.f_globals is names else None

    outer = sys.gettrace()
    sys.settrace(count)
    try:
        exec(text, names)  # noqa: S102
    finally:
        sys.settrace(outer)
    return names["m"]


def judged(text):
    """`agrees`, `refused`, `computed`, `raises`, or in capitals a fault. Then the details."""
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            built = program_of(as_model(_run(text)), {})
    except (Exception, Unsupported) as error:
        return "raises", repr(error)
    finally:
        logging.disable(logging.NOTSET)
    (model,) = PYTHON.read(Source("plan.py", text))
    if errors := [f for f in static_findings(model) if f.severity == "error"]:
        # `stale-index` is an error where the value that a loop has left is not followed.
        is_refusal = any(f.code in ("unsupported", "limit", "stale-index") for f in errors)
        return "refused" if is_refusal else "FALSE ERROR", f"{errors[0].place}: {errors[0].message}"
    if not has_own_data(model):
        return "computed", ""
    try:
        read = program_of(model, admitted(model, model.data))
    except InputError as error:
        return "FALSE ERROR", error.findings[0].message
    return ("MISREAD", found) if (found := difference(read, built)) else ("agrees", "")
