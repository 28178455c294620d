"""python-mip. A variable is not negative unless it is told otherwise."""

from verifier.model import nodes as n
from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import functions, tables
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments, Bound
from verifier.readers.python.libraries import common
from verifier.readers.python.library import Library
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Piece
from verifier.readers.python.values import (
    NONE,
    Native,
    Term,
    Thing,
    Value,
)

_TYPES = {"C": "continuous", "B": "binary", "I": "integer"}
_SENSES = {"MIN": "minimize", "MAX": "maximize", "min": "minimize", "max": "maximize"}


class _Aim(Thing):
    """What `minimize` and `maximize` give."""

    title = "an objective"

    def __init__(self, sense: str, value: Value) -> None:
        self.sense, self.value = sense, value

    def content(self, r: Reading) -> Value:
        return self.value


def _model(r: Reading, call: Arguments) -> Value:
    draft = b.new_draft(r, LIBRARY)
    given = call.bind("name sense solver_name solver")
    b.set_sense(r, draft, b.one_of(given.get("sense"), _SENSES, "minimize", "direction"))
    return b.ModelObject(draft)


def _add_variable(r: Reading, call: Arguments) -> Value:
    return _variable(r, call, call.bind("name lb ub obj var_type"))


def _add_tensor(r: Reading, call: Arguments) -> Value:
    """Each variable gets the same settings, so none of them is an array."""
    given = call.bind("shape name lb ub obj var_type")
    return common.array_of_variables(r, given["shape"], {}, lambda _: _variable(r, call, given))


def _variable(r: Reading, call: Arguments, given: Bound) -> Value:
    kind = b.one_of(given.get("var_type"), _TYPES, "continuous", "type of variable")
    lower, upper = b.bound_of(r, given.get("lb"), n.ZERO), b.bound_of(r, given.get("ub"), t.ENDLESS)
    cost, label = b.bound_of(r, given.get("obj"), n.ZERO), b.label_of(given.get("name"))
    if kind == "binary" and (lower != n.ZERO or upper not in (n.ONE, t.ENDLESS)):
        message = (
            "python-mip before version 2 gives a binary the bounds 0 and 1, and "
            "ignores those that are passed"
        )
        r.remark("ignored-setting", message, "use `var_type=INTEGER` with the bounds, or add a row")
    return b.new_variable(
        r,
        LIBRARY,
        b.draft_of(call),
        lower=lower,
        upper=upper,
        kind=kind,
        cost=cost,
        label=label,
        lower_by_default="lb" not in given,
    )


def _set_objective(r: Reading, call: Arguments) -> Value:
    b.set_objective(r, b.draft_of(call), call.only(), getattr(call.only(), "sense", None))
    return NONE


def _add_special_set(r: Reading, call: Arguments) -> Value:
    given = call.bind("sos sos_type")
    pairs = [(x.frames, c.unpacked(r, x.value, 2)) for x in c.pieces(r, given["sos"])]
    members, weights = (
        tables.list_of(r, [Piece(f, pair[at]) for f, pair in pairs]) for at in (0, 1)
    )
    order = int(b.one_of(given["sos_type"], {"1": "1", "2": "2"}, "", "type of set"))
    return common.special_set(r, b.draft_of(call), order, members, weights)


def _set_cuts(r: Reading, call: Arguments) -> Value:
    r.guess("the cuts of this generator are not read", "omission")
    return NONE


LIBRARY: Library = Library(
    name="python-mip",
    names={
        **common.constants(BINARY="B", INTEGER="I", CONTINUOUS="C", INF=float("inf")),
        **common.constants(MINIMIZE="MIN", MAXIMIZE="MAX"),
        "Model": common.building(_model),
        **dict.fromkeys(("xsum", "quicksum"), Native(functions.summed)),
        "minimize": Native(lambda r, call: _Aim("minimize", call.only())),
        "maximize": Native(lambda r, call: _Aim("maximize", call.only())),
        "LinExpr": Native(lambda r, call: Term(b.bound_of(r, call.bind("").get("const"), n.ZERO))),
    },
    harmless=r"OptimizationStatus|CutType|CBC|GRB|GUROBI|HIGHS|verbose|max_\w+|threads|emphasis|preprocess|cuts|cut_passes|clique|seed|start|store_search_progress_log|"
    r"lp_method|\w+_tol|pump_passes|name|write|num_\w+|status|solver_name|check_optimization_results|validate_mip_start|round_int_vars|sol_pool_size|branch_priority|conflict_graph|ConstraintPriority",
    methods={
        "add_var": _add_variable,
        "add_var_tensor": _add_tensor,
        **dict.fromkeys(
            ("add_constr", "add_lazy_constr"), common.row("row|lin_expr name priority")
        ),
        "add_sos": _add_special_set,
        "optimize": b.solve,
    },
    properties={"objective": common.current_objective, "vars": b.all_variables},
    setters={
        "cuts_generator": _set_cuts,
        "objective": _set_objective,
        "sense": common.sense_setter(_SENSES),
    },
    extend=common.row_or_objective,
    variable_methods=dict.fromkeys(("add_var", "add_term", "add_expr", "add_const"), common.plus()),
    variable_setters={
        "lb": b.setter("lower"),
        "ub": b.setter("upper"),
        "obj": b.setter("cost"),
        "var_type": common.type_setter(_TYPES),
    },
    results=("x",),
    infinity=1e30,
    binaries_widen=True,
)
