"""Routing: vehicles leave node 1 and come back, and each other node is visited once."""

from tests.support.soundness.algebra import fold, least, over, span, symbols, term, total
from tests.support.soundness.families import Family, Part
from tests.support.soundness.formulation import Decision, Formulation, Input, row
from tests.support.soundness.generate import (
    BINARY,
    COUNT,
    FROM_0,
    FROM_1,
    POSITIVE,
    UP_TO_3,
    domain,
)

n, fleet, room, weight, distance, road = symbols("n fleet room weight distance road")
x, load, carried, i, j, k = symbols("x load carried i j k")
NODES, CUSTOMERS, ONCE = span(1, n), span(2, n), over()
ARCS = over(i=NODES, j=NODES, where=i.differs(j))
LEGS = over(i=CUSTOMERS, j=CUSTOMERS, where=i.differs(j))
EACH = over(i=CUSTOMERS)
FROM_2 = domain("integer, >= 2", "{2, 3, ...}", lambda v, _: v == int(v) and v >= 2)


def _leaving(node, table=x):
    return total(over(k=NODES, where=k.differs(node)), table[node, k])


def _entering(node, table=x):
    return total(over(k=NODES, where=k.differs(node)), table[k, node])


def _loads(chosen):
    """What a customer takes and what a vehicle holds. One tour counts its stops."""
    return (lambda node: weight[node], room) if chosen["loaded"] else (lambda _: term(1), n - 1)


def _visits(chosen, late):
    left = row("left", EACH, _leaving(i), "=", 1)
    entered = row("entered", EACH, _entering(i), "=", 1)
    passed = row("passed", EACH, _entering(i), "=", _leaving(i))
    return {
        "in and out": [left, entered],
        "passed through": [left, passed],
        "only out": [left],
        "at least once": [row("left", EACH, _leaving(i), ">=", 1), passed],
        "but for the last": [row("left", over(i=span(2, n - 1)), _leaving(i), "=", 1), passed],
        "the first few": [
            row("left", over(i=span(2, least(n, late))), _leaving(i), "=", 1),
            passed,
        ],
    }[chosen["visits"]]


def _depot(chosen):
    most = fleet if chosen["loaded"] else term(1)
    out, back = _leaving(1), _entering(1)
    return {
        "departures": [row("vehicles", ONCE, out, "<=", most)],
        "returns": [row("vehicles", ONCE, back, "<=", most)],
        "all must leave": [row("vehicles", ONCE, out, "=", most)],
        "one more": [row("vehicles", ONCE, out, "<=", most + 1)],
    }[chosen["depot"]]


def _subtours(chosen, late):
    """Its further decision and its rows: Miller, Tucker and Zemlin's, or a single commodity."""
    (taken, full), kind = _loads(chosen), chosen["subtours"]
    if kind.startswith("flow"):
        kept = _entering(i, carried) - _leaving(i, carried)
        most = full - 1 if kind == "flow with less room" else full
        return Decision("carried", ARCS, None, False), [
            row("delivered", EACH, kept, "=", taken(i)),
            row("on_arcs", ARCS, carried[i, j], "<=", most * x[i, j]),
        ]

    def order(big=full, legs=LEGS, step=j, lift=0):
        rise = taken(step) - big * (1 - x[i, j]) + lift
        return row("ordered", legs, load[j], ">=", load[i] + rise)

    both_ways = x[i, j] + x[j, i]
    rows = {
        "order": [order()],
        "order with a larger M": [order(2 * full + 1)],
        "order and pairs": [order(), row("pairs", LEGS, both_ways, "<=", 1)],
        "lifted order": [order(lift=(full - taken(i) - taken(j)) * x[j, i])],
        "order with a fixed M": [order(term(late - 1))],
        "order with a smaller M": [order(full - 1)],
        "order one way": [order(legs=over(i=CUSTOMERS, j=CUSTOMERS, where=i < j))],
        "order by the wrong end": [order(step=i)],
        "order with the depot": [order(legs=ARCS)],
        "order and pairs with the depot": [order(), row("pairs", ARCS, both_ways, "<=", 1)],
        "only pairs": [row("pairs", LEGS, both_ways, "<=", 1)],
    }[kind]
    return Decision("load", EACH, full, False), [row("own", EACH, load[i], ">=", taken(i)), *rows]


def build(chosen, late):
    wanted = [
        (Input("n", ONCE, FROM_2, is_size=True), True),
        (Input("fleet", ONCE, COUNT), chosen["loaded"]),
        (Input("room", ONCE, POSITIVE), chosen["loaded"]),
        (Input("weight", EACH, chosen["weights"]), chosen["loaded"]),
        (Input("distance", ARCS, chosen["distances"]), True),
        (Input("road", ARCS, BINARY), chosen["roads"]),
    ]
    further, rows = _subtours(chosen, late)
    rows += [row("on_roads", ARCS, x[i, j], "<=", road[i, j])] if chosen["roads"] else []
    upward = over(i=NODES, j=NODES, where=i < j)
    cost = {
        "by arcs": total(ARCS, distance[i, j] * x[i, j]),
        "by edges": total(upward, distance[i, j] * x[i, j] + distance[j, i] * x[j, i]),
        "backwards": total(ARCS, distance[j, i] * x[i, j]),
        "as if symmetric": total(upward, distance[i, j] * (x[i, j] + x[j, i])),
        "without the way home": total(
            over(i=NODES, j=CUSTOMERS, where=i.differs(j)), distance[i, j] * x[i, j]
        ),
    }[chosen["cost"]]
    return Formulation(
        tuple(one for one, is_wanted in wanted if is_wanted),
        (Decision("x", ARCS, term(1), chosen["arcs"] == "whole"), further),
        cost,
        (*_visits(chosen, late), *_depot(chosen), *rows),
    )


def claims(chosen, late):
    (taken, full), out = _loads(chosen), _leaving(1)
    apart = i.differs(j) & j.differs(k) & i.differs(k)
    triples = over(i=CUSTOMERS, j=CUSTOMERS, k=CUSTOMERS, where=apart)
    return [
        (LEGS, x[i, j] + x[j, i] <= 1),
        (ARCS, x[i, j] + x[j, i] <= 1),
        (triples, x[i, j] + x[j, k] + x[k, i] <= 2),
        (ONCE, out >= 1),
        (ONCE, out.equals(total(EACH, x[i, 1]))),
        (ONCE, total(ARCS, x[i, j]).equals(n - 1 + out)),
        (ONCE, total(ARCS, x[i, j]) <= late),
        (ONCE, total(EACH, taken(i)) <= full * out),
        (ONCE, fold("exists", EACH, x[i, 1].equals(1))),
        (EACH, _entering(i).equals(1)),
        (LEGS, x[i, j].equals(1).implies(taken(i) + taken(j) <= full)),
        (EACH, x[1, i].equals(0) | x[i, 1].equals(0) | (n <= 2) | (out >= 2)),
    ]


ROUTES = Family(
    {
        "loaded": (False, True),
        "roads": (False, False, True),
        "weights": (POSITIVE, FROM_1, COUNT, FROM_0),
        "distances": (FROM_0, FROM_0, UP_TO_3, BINARY),
    },
    {
        "visits": Part(
            ("in and out", "passed through"),
            ("only out", "at least once", "but for the last", "the first few"),
        ),
        "depot": Part(("departures", "returns"), ("all must leave", "one more")),
        "subtours": Part(
            ("order", "order with a larger M", "order and pairs", "lifted order", "flow"),
            (
                *("order with a fixed M", "order with a smaller M", "order one way"),
                *("order by the wrong end", "order with the depot", "only pairs"),
                *("order and pairs with the depot", "flow with less room"),
            ),
        ),
        "cost": Part(
            ("by arcs", "by edges"), ("backwards", "as if symmetric", "without the way home")
        ),
        "arcs": Part(("whole",), ("relaxed",)),
    },
    build,
    claims,
    max_sizes=(3, 3, 4),
)
