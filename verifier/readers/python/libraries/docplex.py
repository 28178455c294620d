"""docplex. A variable is not negative unless it is told otherwise."""

from collections.abc import Mapping

from verifier.model import nodes as n
from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import functions, tables
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.libraries import common
from verifier.readers.python.libraries.settings import per_key_or_default
from verifier.readers.python.library import Handler, Library
from verifier.readers.python.scalars import term
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Key
from verifier.readers.python.values import (
    NONE,
    Group,
    Table,
    Term,
    Truth,
    Value,
)

_SENSES = {"min": "minimize", "max": "maximize", "minimize": "minimize", "maximize": "maximize"}
_RELATIONS = {"le": "<=", "<=": "<=", "ge": ">=", ">=": ">=", "eq": "=", "==": "=", "=": "="}
_KINDS = ("binary", "integer", "continuous")


def _variable(r: Reading, call: Arguments, kind: str, given: Mapping[str, Value | None]) -> Term:
    return b.new_variable(
        r,
        LIBRARY,
        b.draft_of(call),
        lower=b.bound_of(r, given.get("lb"), n.ZERO),
        upper=b.bound_of(r, given.get("ub"), t.ENDLESS),
        kind=kind,
        label=b.label_of(given.get("name")),
        lower_by_default=given.get("lb") is None,
    )


def _single(kind: str) -> Handler:
    signature = "name" if kind == "binary" else "lb ub name"
    return lambda r, call: _variable(r, call, kind, call.bind(signature))


def _several(kind: str, keys: str, listed: bool = False) -> Handler:
    def run(r: Reading, call: Arguments) -> Value:
        bounds = "" if kind == "binary" and " " in keys else "lb ub"
        given = call.bind(f"{keys} {bounds} name key_format")
        indices = [given[name] for name in keys.split()]

        def make(key: Key) -> Value:
            own = {
                name: per_key_or_default(r, name, given.given(name), key, indices)
                for name in ("lb", "ub")
            }
            return _variable(r, call, kind, {**given, **own})

        found = b.family(r, [b.axis(r, index) for index in indices], make)
        return tables.list_of(r, c.values_of(r, found)) if listed else found

    return run


def _add_rows(r: Reading, call: Arguments) -> Value:
    given, draft = call.bind("cts|indcts names"), b.draft_of(call)
    for piece in c.pieces(r, given["cts"]):
        value, label = common.named_row(piece.value)
        with r.inside(*piece.frames):
            b.add_row(r, draft, value, label or b.label_of(given.get("names")))
    return b.Rows(draft)


def _add(r: Reading, call: Arguments) -> Value:
    several = isinstance(call.all[min(1, len(call.all) - 1)], Table | Group)
    return _add_rows(r, call) if several else common.row("row|ct name")(r, call)


def _constraint(r: Reading, call: Arguments) -> Value:
    given = call.bind("lhs rhs ctsense name")
    op = b.one_of(given["ctsense"], _RELATIONS, "", "sign")
    return Truth(n.Compare(op, term(r, given["lhs"]), term(r, given["rhs"]), span=r.span))


def _indicator(r: Reading, call: Arguments) -> Value:
    given = call.bind("binary_var linear_ct active_value name")
    premise = n.Compare(
        "=", term(r, given["binary_var"]), b.bound_of(r, given.get("active_value"), n.ONE)
    )
    return Truth(n.Logic("implies", (premise, common.relation(r, given["linear_ct"]))))


def _if_then(r: Reading, call: Arguments) -> Value:
    given = call.bind("if_ct then_ct")
    return Truth(
        n.Logic(
            "implies", (common.relation(r, given["if_ct"]), common.relation(r, given["then_ct"]))
        )
    )


def _adding(make: Handler) -> Handler:
    return lambda r, call: b.add_row(
        r, b.draft_of(call), make(r, call), b.label_of(call.named.get("name"))
    )


def _special_set(order: int) -> Handler:
    return lambda r, call: common.special_set(
        r, b.draft_of(call), order, call.bind("dvars name")["dvars"]
    )


def _set_objective(r: Reading, call: Arguments) -> Value:
    given = call.bind("sense expr")
    b.set_objective(
        r, b.draft_of(call), given["expr"], b.one_of(given["sense"], _SENSES, "", "direction")
    )
    return NONE


def _expression(r: Reading, call: Arguments) -> Value:
    given = call.bind("arg constant name")
    return Term(t.added(*(term(r, value) for name, value in given.items() if name != "name")))


def _add_term(r: Reading, call: Arguments) -> Value:
    return common.plus()(r, Arguments(tuple(call.bind("dvar coeff").values()), this=call.this))


LIBRARY: Library = Library(
    name="docplex",
    names={
        "model.Model": common.model_maker(lambda: LIBRARY),
        "mp.Model": common.model_maker(lambda: LIBRARY),
    },
    harmless=r"parameters|context|Context|make_default_context|print_\w+|export\w*|dump\w*|prettyprint|pprint\w*|report\w*|(set_)?(time_limit|log_output)|name|"
    r"number_of_\w+|statistics|end|add_mip_start|new_solution|SolveSolution|float_precision|add_progress_listener|solve_details|get_solve_\w+",
    methods={
        **{f"{kind}_var": _single(kind) for kind in _KINDS},
        **{f"{kind}_var_dict": _several(kind, "keys") for kind in _KINDS},
        **{f"{kind}_var_list": _several(kind, "keys", listed=True) for kind in _KINDS},
        **{f"{kind}_var_matrix": _several(kind, "keys1 keys2") for kind in _KINDS},
        **{f"{kind}_var_cube": _several(kind, "keys1 keys2 keys3") for kind in _KINDS},
        **dict.fromkeys(("add_constraint", "add_constraint_"), common.row("row|ct name|ctname")),
        **dict.fromkeys(
            (
                "add_constraints",
                "add_constraints_",
                "add_indicator_constraints",
                "add_indicator_constraints_",
            ),
            _add_rows,
        ),
        "add": _add,
        "add_range": common.ranged_row("low|lb body|expr high|ub name|rng_name"),
        "linear_constraint": _constraint,
        "indicator_constraint": _indicator,
        "add_indicator": _adding(_indicator),
        "if_then": _if_then,
        "add_if_then": _adding(_if_then),
        "add_sos1": _special_set(1),
        "add_sos2": _special_set(2),
        **dict.fromkeys(("sum", "sum_vars", "sum_vars_all_different"), common.flat_sum),
        **dict.fromkeys(("dot", "scal_prod"), functions.dot),
        "linear_expr": _expression,
        "max": functions.extreme("max", True),
        "min": functions.extreme("min", True),
        "abs": lambda r, call: Term(n.Call("abs", (term(r, call.only()),))),
        "add_kpi": lambda r, call: call.positional[0] if call.positional else NONE,
        "minimize": common.objective("minimize"),
        "maximize": common.objective("maximize"),
        "set_objective": _set_objective,
        "solve": b.solve,
    },
    properties={"infinity": lambda r, call: Term(t.ENDLESS)},
    extend=_add,
    own_attributes=r"(?!objective|parameters|context|name$).*",
    variable_methods={
        "set_lb": b.setter("lower"),
        "set_ub": b.setter("upper", t.ENDLESS),
        "add": common.plus(),
        "add_term": _add_term,
    },
    variable_setters={"lb": b.setter("lower"), "ub": b.setter("upper", t.ENDLESS)},
    results=("solution_value", "sv"),
    infinity=1e20,
    keeps="all",
)
