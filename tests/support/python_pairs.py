"""Seeded pairs of builders that are spelt differently, and may differ in one origin or number.

A builder has a few slots. Each slot has meanings, and each meaning has spellings. Both builders
are run and solved on drawn arguments, and that is the judge of what `compare` says.
"""

from random import Random

from verifier import InputError, Options, compare
from verifier.model.source import Source
from verifier.readers.python import PYTHON

_HEAD = """\
import math, statistics
import gurobipy as gp
import numpy as np
{constants}
def build(n, k, raw, more, book):
    m = gp.Model()
    x = m.addVars({size}, vtype=gp.GRB.BINARY)
{locals}
    m.setObjective(gp.quicksum({gain} * x[i] for i in range({size})), gp.GRB.MAXIMIZE)
    m.addConstr(gp.quicksum({weight} * x[i] for i in {rows}) <= {limit})
    return m
"""
# Before a `;` is a statement. `$` is a local name, which is drawn.
_TABLES = (
    ("raw[i]", "$ = raw; $[i]", "$ = list(raw); $[i]", "$ = [w for w in raw]; $[i]"),
    ("more[i]", "$ = more; $[i]"),
    ("raw[i + 1]", "$ = raw; $[i + 1]"),
    ("book['a']['w'][i]", "$ = book['a']['w']; $[i]", "$ = book['a']; $['w'][i]"),
    ("book['b']['w'][i]", "$ = book['b']['w']; $[i]", "$ = book['b']; $['w'][i]"),
    ("book['a']['v'][i]", "$ = book['a']['v']; $[i]"),
    ("$ = np.ceil(raw); $[i]", "np.ceil(raw)[i]"),
    ("$ = np.floor(raw); $[i]", "np.floor(raw)[i]"),
    ("$ = np.ceil(more); $[i]",),
    ("$ = np.cumsum(raw); $[i]", "np.cumsum(raw)[i]", "$ = raw\n    $ = np.cumsum($); $[i]"),
    ("$ = np.round(raw, 0); $[i]", "$ = 0; np.round(raw, $)[i]"),
    ("$ = np.round(raw, 1); $[i]", "$ = 1; np.round(raw, $)[i]"),
    ("$ = np.array(raw) * 2; $[i]",),
    ("$ = np.array(raw) * 3; $[i]",),
    ("$ = list(more)\n    $ = np.sort($); $[i]", "np.sort(more)[i]"),
    ("round(raw[i])", "$ = [round(w) for w in raw]; $[i]"),
    ("$ = [3, 1, 2, 2]; $[i]", "$ = (3, 1, 2, 2); $[i]", "$ = {0: 3, 1: 1, 2: 2, 3: 2}; $[i]"),
    ("$ = [1, 3, 2, 2]; $[i]", "$ = (1, 3, 2, 2); $[i]"),
    ("2", "$ = 2; $"),
    ("$ = np.zeros(9)\n    for j in range(n):\n        $[j] = raw[j] + 1; $[i]",),
    ("$ = np.zeros(9)\n    for j in range(n):\n        $[j] = raw[j] + 3; $[i]",),
)
_LIMITS = (
    ("k", "$ = k; $"),
    ("k + 1", "$ = k + 1; $", "$ = 1; k + $"),
    ("3", "$ = 3; $", "THREE"),
    ("5", "$ = 5; $", "FIVE"),
    ("book['a']['top']", "$ = book['a']['top']; $"),
    ("book['b']['top']", "$ = book['b']['top']; $"),
    ("np.mean(more)", "$ = np.mean(more); $"),
    ("np.median(more)", "$ = np.median(more); $"),
    ("$ = statistics.mean(raw); $", "statistics.mean(raw)"),
    ("$ = np.percentile(more, 20); $", "$ = 20; np.percentile(more, $)"),
    ("$ = np.percentile(more, 90); $", "$ = 90; np.percentile(more, $)"),
    ("$ = 0\n    while $ < k:\n        $ += 2; $",),
    ("$ = 0\n    while $ < k:\n        $ += 5; $",),
)
_SLOTS = {
    "gain": _TABLES,
    "weight": _TABLES,
    "limit": _LIMITS,
    "rows": (("range(n)", "range(0, n)"), ("range(1, n)",), ("range(n - 1)",)),
}
_NAMES = ("cost", "load", "top", "value", "w2", "cap")
_OPTIONS = Options(max_size=2, samples=10, jobs=1)


def pair(seed):
    """Two texts, and whether they were drawn with one meaning."""
    draw = Random(seed)
    ours = {slot: draw.choice(meanings) for slot, meanings in _SLOTS.items()}
    theirs, names = dict(ours), draw.sample(_NAMES, len(_SLOTS))
    if draw.random() < 0.65:
        slot = draw.choice(("gain", "gain", "weight", "weight", "limit", "limit", "rows"))
        meanings = _SLOTS[slot]
        near = meanings[(meanings.index(ours[slot]) + draw.choice((-1, 1))) % len(meanings)]
        theirs[slot] = near if draw.random() < 0.7 else draw.choice(meanings)
    other_names = names if draw.random() < 0.5 else draw.sample(_NAMES, len(_SLOTS))
    return _text(ours, names, draw), _text(theirs, other_names, draw), ours == theirs


def _text(meanings, names, draw):
    statements, slots = [], {}
    for (slot, spellings), name in zip(meanings.items(), names, strict=True):
        statement, _, slots[slot] = draw.choice(spellings).replace("$", name).rpartition("; ")
        statements += [f"    {statement}"] if statement else []
    constants = "THREE = 3\nFIVE = 5"
    return _HEAD.format(constants=constants, size="n", locals="\n".join(statements), **slots)


def _arguments(draw):
    def numbers():
        return [draw.randint(1, 30) / 4 for _ in range(5)]

    book = {key: {"w": numbers(), "v": numbers(), "top": draw.randint(1, 12)} for key in "ab"}
    return draw.randint(1, 2), draw.randint(1, 9), numbers(), numbers(), book


def optima_differ(ours, theirs, tries=25):
    builders, draw = [], Random(0)
    for text in (ours, theirs):
        exec(text, names := {})  # noqa: S102
        builders.append(names["build"])
    for _ in range(tries):
        arguments = _arguments(draw)
        first, second = (_optimum(build(*arguments)) for build in builders)
        if abs(first - second) > 1e-6:
            return True
    return False


def _optimum(model):
    model.Params.OutputFlag, model.Params.Threads, model.Params.MIPGap = 0, 1, 0
    model.optimize()
    return model.ObjVal


def judged(ours, theirs, is_same):
    """What `compare` says, in capitals if it is wrong. Then what there is to say."""
    models = [PYTHON.read(Source(*each))[0] for each in (("new.py", ours), ("old.py", theirs))]
    try:
        result = compare(*models, _OPTIONS, relations=False)
    except InputError as error:
        is_refusal = error.findings[0].code == "unsupported"
        return "refused" if is_refusal else "FALSE ERROR", error.findings[0].message
    verdict, kind = result.checks[0].verdict, "same" if is_same else "changed"
    if verdict == "holds" and optima_differ(ours, theirs):
        return "FALSE HOLDS", ""
    if result.errors and is_same and not optima_differ(ours, theirs):
        return "FALSE ERROR", result.errors[0].message
    return f"{kind}: {verdict}{', as an error' if result.errors else ''}", ""
