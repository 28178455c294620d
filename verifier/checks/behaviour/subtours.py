"""An optimal choice of arcs that falls into separate loops."""

from collections import Counter
from dataclasses import dataclass

from verifier.analysis.names import name_span
from verifier.effort.budget import Budget, OutOfTime
from verifier.effort.options import Options
from verifier.engines.sampling.examples import own, values_of
from verifier.model.axes import frame_of
from verifier.model.domains import domain_of
from verifier.model.findings import NO_INSTANCE, Evidence, Finding, Inconclusive
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.values import Atom, Data, Table, show
from verifier.model.wording import listed
from verifier.solvers.instance.optimum import Screener
from verifier.solvers.milp.ground import ground

_LOOPS_SHOWN, _STOPS_SHOWN = 4, 12


@dataclass(frozen=True)
class _Arc:
    tail: Atom
    head: Atom


def check_subtours(model: Model, options: Options, budget: Budget) -> Evidence:
    """A note, since several depots or an assignment give separate loops too."""
    families = [d for d in model.decisions if _may_be_arcs(d, model)]
    if not families:
        return Evidence()
    if (data := own(model)) is None:
        raise Inconclusive(NO_INSTANCE)
    if not (answer := Screener(data)(model, budget)).final:
        raise OutOfTime
    if answer.status != "optimal":
        return Evidence()
    solution = values_of(model, data, answer)
    for decision in families:
        arcs = _chosen(decision, solution[decision.name], model)
        if _stays(arcs) and not _stays_for_free(decision, model, data):
            continue
        if len(loops := _loops(arcs)) > 1:
            return Evidence((_finding(decision, loops),))
    return Evidence()


def _may_be_arcs(decision: Declaration, model: Model) -> bool:
    """Two subscripts name the same things. A round trip is made short, so its arcs are a cost."""
    objective = model.objective
    if not objective or objective.kind != "minimize" or decision.name not in model.reach(objective):
        return False
    frame = frame_of(decision, model)
    of_pairs = len(frame.binders) == 1 and len(frame.axes) == 2
    return domain_of(decision, model).integer and (any(frame.twins()) or of_pairs)


def _chosen(decision: Declaration, values: Table, model: Model) -> list[_Arc]:
    """No arcs, unless every value is 0 or 1."""
    tail, head = next(frame_of(decision, model).twins(), (0, 1))
    if any(v not in (0, 1) for v in values.values()):
        return []
    return [_Arc(key[tail], key[head]) for key, value in values.items() if value]


def _stays(arcs: list[_Arc]) -> bool:
    return any(arc.tail == arc.head for arc in arcs)


def _stays_for_free(decision: Declaration, model: Model, data: Data) -> bool:
    """As on the zero diagonal of a table of distances. An assignment has costs there too."""
    matrix = ground(model.without(*model.constraints), data)
    paid: Table = {
        key: 1 for key, at in matrix.columns[decision.name].items() if at in matrix.costs
    }
    return bool(paid) and not _stays(_chosen(decision, paid, model))


def _loops(arcs: list[_Arc]) -> list[list[Atom]]:
    """A closed walk through each connected part. None unless all arcs lie on such walks."""
    out, into = Counter(arc.tail for arc in arcs), Counter(arc.head for arc in arcs)
    directed = out == into
    if not directed and (_stays(arcs) or {*(out + into).values()} != {2}):
        return []
    onward: dict[Atom, list[Atom]] = {node: [] for node in (*out, *into)}
    for arc in arcs:
        onward[arc.tail].append(arc.head)
        if not directed:
            onward[arc.head].append(arc.tail)
    return [_closed_walk(start, onward, directed) for start in onward if onward[start]]


def _closed_walk(start: Atom, onward: dict[Atom, list[Atom]], directed: bool) -> list[Atom]:
    """Hierholzer's method. It uses up the arcs that it follows."""
    path, walk = [start], []
    while path:
        if onward[here := path[-1]]:
            path.append(onward[here].pop(0))
            if not directed:
                onward[path[-1]].remove(here)
        else:
            walk.append(path.pop())
    return walk[::-1]


def _finding(decision: Declaration, loops: list[list[Atom]]) -> Finding:
    shown = [
        "-".join(map(show, loop[:_STOPS_SHOWN])) + ("-..." if loop[_STOPS_SHOWN:] else "")
        for loop in loops[:_LOOPS_SHOWN]
    ]
    if more := len(loops[_LOOPS_SHOWN:]):
        shown.append(f"{more} more")
    count = "two" if len(loops) == 2 else len(loops)
    message = (
        f"in an optimal solution, the arcs of {decision.name} fall into {count} separate loops: "
        f"{listed(shown)}"
    )
    note = "if one round trip is meant, rows that forbid subtours are missing or too weak"
    if any(len(loop) == 2 for loop in loops):
        note = "if one round trip is meant, rule out the arcs from a place to itself"
    return Finding("subtours", "note", message, name_span(decision), decision.name, notes=(note,))
