"""PySCIPOpt. A variable is not negative unless it is told otherwise, and `None` is no bound."""

from verifier.model import nodes as n
from verifier.readers.python import building as b
from verifier.readers.python import functions
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.draft import Setting
from verifier.readers.python.libraries import common, gurobi
from verifier.readers.python.library import Handler, Library
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    NONE,
    YES,
    Native,
    Term,
    Value,
)

_TYPES = {
    spelling: kind
    for kind in ("continuous", "binary", "integer")
    for spelling in (kind, kind.upper(), kind.capitalize(), kind[0], kind[0].upper())
}
_SENSES = {"minimize": "minimize", "maximize": "maximize"}


def _add_variable(r: Reading, call: Arguments) -> Value:
    given = call.bind("name vtype lb ub obj")
    return b.new_variable(
        r,
        LIBRARY,
        b.draft_of(call),
        lower=b.bound_of(r, given.get("lb", Term(n.ZERO)), t.MINUS_ENDLESS),
        upper=b.bound_of(r, given.get("ub"), t.ENDLESS),
        cost=b.bound_of(r, given.get("obj"), n.ZERO),
        kind=b.one_of(given.get("vtype"), _TYPES, "continuous", "type of variable"),
        label=b.label_of(given.get("name")),
        lower_by_default="lb" not in given,
    )


def _add_rows(r: Reading, call: Arguments) -> Value:
    given = call.bind("conss name")
    return b.add_rows(r, b.draft_of(call), given["conss"], b.label_of(given.get("name")))


def _set_objective(r: Reading, call: Arguments) -> Value:
    given = call.bind("expr|coeffs sense")
    b.set_objective(
        r,
        b.draft_of(call),
        given["expr"],
        b.one_of(given.get("sense"), _SENSES, "minimize", "direction"),
    )
    return NONE


def _add_indicator(r: Reading, call: Arguments) -> Value:
    given = call.bind("cons binvar activeone name")
    then = common.relation(r, given["cons"])
    return common.indicator(
        r, b.draft_of(call), given["binvar"], given.get("activeone", YES), then, given.get("name")
    )


def _special_set(order: int) -> Handler:
    def run(r: Reading, call: Arguments) -> Value:
        given = call.bind("vars weights name")
        return common.special_set(r, b.draft_of(call), order, given["vars"], given.given("weights"))

    return run


def _changing(*settings: Setting) -> Handler:
    def run(r: Reading, call: Arguments) -> Value:
        given = call.bind("var value|lb|ub|val")
        for setting in settings:
            default = t.ENDLESS if setting == "upper" else t.MINUS_ENDLESS
            b.change(r, given["var"], setting, b.bound_of(r, given["value"], default))
        return b.Inert()

    return run


LIBRARY: Library = Library(
    name="PySCIPOpt",
    names={
        "Model": common.model_maker(lambda: LIBRARY),
        "quicksum": Native(functions.summed),
        "Expr": Native(lambda r, call: Term(b.bound_of(r, call.bind("").get("terms"), n.ZERO))),
        "multidict": gurobi.LIBRARY.names["multidict"],
    },
    harmless=r"SCIP_\w+|hideOutput|disablePropagation|redirectOutput|set\w*Params?|set(Presolve|Heuristics|Separating|Emphasis|Logfile|ProbName)|write\w+|print\w+|getN\w+|name|data|freeTransform|freeProb",
    methods={
        "addVar": _add_variable,
        "addCons": common.row("row|cons name"),
        "addConss": _add_rows,
        "addConsIndicator": _add_indicator,
        "addConsSOS1": _special_set(1),
        "addConsSOS2": _special_set(2),
        "setObjective": _set_objective,
        "setMinimize": common.sense("minimize"),
        "setMaximize": common.sense("maximize"),
        "chgVarLb": _changing("lower"),
        "chgVarUb": _changing("upper"),
        "fixVar": _changing("lower", "upper"),
        "infinity": lambda r, call: Term(t.ENDLESS),
        "getVal": common.result,
        "optimize": b.solve,
    },
    infinity=1e20,
    variables_in_place=True,
)
