"""gurobipy. A variable is not negative unless it is told otherwise."""

from collections.abc import Mapping
from dataclasses import replace

from verifier.model import nodes as n
from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import data, functions, tables
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments, Bound
from verifier.readers.python.draft import Draft, Row
from verifier.readers.python.libraries import common
from verifier.readers.python.libraries.settings import per_key_or_default
from verifier.readers.python.library import Handler, Library
from verifier.readers.python.literals import known
from verifier.readers.python.scalars import content, fixed_term, term
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Key, Piece
from verifier.readers.python.values import (
    NONE,
    Data,
    Group,
    Native,
    Table,
    Term,
    Truth,
    Unfollowed,
    Value,
    constant,
    copied,
    grouped,
    word,
)

_TYPES = {
    "C": "continuous",
    "B": "binary",
    "I": "integer",
    "c": "continuous",
    "b": "binary",
    "i": "integer",
}
_SENSES = {"1": "minimize", "-1": "maximize"}
_RELATIONS = {"<": "<=", "<=": "<=", ">": ">=", ">=": ">=", "=": "=", "==": "="}


def _variable(r: Reading, draft: Draft, given: Mapping[str, Value | None]) -> Term:
    return b.new_variable(
        r,
        draft.library,
        draft,
        lower=b.bound_of(r, given.get("lb"), n.ZERO),
        upper=b.bound_of(r, given.get("ub"), t.ENDLESS),
        cost=b.bound_of(r, given.get("obj"), n.ZERO),
        kind=b.one_of(given.get("vtype"), _TYPES, "continuous", "type of variable"),
        label=b.label_of(given.get("name")),
        lower_by_default=given.get("lb") is None,
    )


def _add_variable(r: Reading, call: Arguments) -> Value:
    return _variable(r, b.draft_of(call), call.bind("lb ub obj vtype name"))


def _add_variables(r: Reading, call: Arguments) -> Value:
    given = Arguments(named=call.named).bind("lb ub obj vtype name")
    axes = [b.axis(r, value) for value in call.positional]

    def make(key: Key) -> Value:
        own = {
            name: per_key_or_default(r, name, given.get(name), key, call.positional)
            for name in ("lb", "ub", "obj")
        }
        return _variable(r, b.draft_of(call), {**given, **own})

    return b.family(r, axes, make)


def _add_array(r: Reading, call: Arguments) -> Value:
    given, draft = call.bind("shape lb ub obj vtype name"), b.draft_of(call)
    return common.array_of_variables(r, given["shape"], given, lambda own: _variable(r, draft, own))


def _compared(r: Reading, given: Bound) -> Value:
    """A row that is given whole, or as two sides and a sign."""
    if "rhs" not in given:
        return given["lhs"]
    op = b.one_of(given["sense"], _RELATIONS, "", "sign")
    return Truth(n.Compare(op, term(r, given["lhs"]), term(r, given["rhs"]), span=r.span))


def _add_row(r: Reading, call: Arguments) -> Value:
    given = call.bind("lhs|constr|tc sense rhs name")
    name = given.get("name") or (None if "rhs" in given else given.get("sense"))
    return b.add_row(r, b.draft_of(call), _compared(r, given), b.label_of(name))


def _add_rows(r: Reading, call: Arguments) -> Value:
    given = call.bind("constrs|generator name")
    return b.add_rows(r, b.draft_of(call), given["constrs"], b.label_of(given.get("name")))


def _add_indicator(r: Reading, call: Arguments) -> Value:
    given = call.bind("binvar binval lhs sense rhs name")
    then = common.relation(r, _compared(r, given))
    return common.indicator(
        r, b.draft_of(call), given["binvar"], given["binval"], then, given.get("name")
    )


def _defining(function: Handler, signature: str) -> Handler:
    def run(r: Reading, call: Arguments) -> Value:
        given = call.bind(signature)
        operands = tuple(filter(None, (given["vars"], given.given("constant"))))
        row = n.Compare("=", term(r, given["resvar"]), term(r, function(r, Arguments(operands))))
        return b.add_row(r, b.draft_of(call), Truth(row), b.label_of(given.get("name")))

    return run


def _add_special_set(r: Reading, call: Arguments) -> Value:
    given = call.bind("type vars wts")
    order = int(b.one_of(given["type"], {"1": "1", "2": "2"}, "", "type of set"))
    return common.special_set(r, b.draft_of(call), order, given["vars"], given.given("wts"))


def _set_objective(r: Reading, call: Arguments) -> Value:
    given = call.bind("expr|expression sense")
    b.set_objective(
        r, b.draft_of(call), given["expr"], b.one_of(given.get("sense"), _SENSES, "", "direction")
    )
    return NONE


def _set_level(r: Reading, call: Arguments) -> Value:
    """Gurobi first optimises the weighted sum of the objectives that have the highest priority."""
    given, draft = call.bind("expr index priority weight abstol reltol name"), b.draft_of(call)
    index, priority = known(given["index"]), known(given.get("priority", constant(0)))
    if b.frames_in(r, draft) or not (isinstance(index, int) and isinstance(priority, int)):
        raise Unfollowed("the objectives of the model, or their priorities, depend on the data")
    if not draft.levels and (draft.objective or b.with_costs(r, draft)):
        raise Unfollowed("`setObjectiveN` is not followed for a model that has an objective")
    weighted = t.combined("*", b.bound_of(r, given.get("weight"), n.ONE), term(r, given["expr"]))
    draft.levels[index] = priority, Row((), weighted, r.span, b.label_of(given.get("name")))
    highest = max(priority for priority, _ in draft.levels.values())
    first = [row for priority, row in draft.levels.values() if priority == highest]
    draft.objective = replace(first[0], formula=t.added(*(row.formula for row in first)))
    return NONE


def _set_constant(r: Reading, call: Arguments) -> Value:
    draft = b.draft_of(call)
    if b.frames_in(r, draft) or draft.objective:
        raise Unfollowed("`ObjCon` is followed only once, where the costs are those of variables")
    draft.objective = Row((), fixed_term(r, call.only()), r.span)
    return NONE


def _set_attribute(r: Reading, call: Arguments) -> Value:
    several = len(call.positional) + len(call.named) == 3
    given = call.bind("attrname objs newvalue|newvalues" if several else "attrname newvalue")
    if (name := word(given["attrname"])) is None:
        raise Unfollowed("the name of this attribute depends on the data")
    if several:
        if not LIBRARY.is_harmless(name.lower()):
            _set_for_all(r, name, content(r, given["objs"]), given["newvalue"])
    elif isinstance(call.this, Term):
        b.set_variable_attribute(r, call.this, name, given["newvalue"])
    elif isinstance(call.this, b.ModelObject):
        call.this.set_attribute(r, name, given["newvalue"])
    return NONE


def _set_for_all(r: Reading, name: str, variables: Value, value: Value) -> None:
    """The value is one for all, a dict with the keys of the variables, or a list in their order."""
    single = isinstance(value, Term) or (isinstance(value, Data) and data.is_single(r, value))
    if isinstance(variables, Term):
        pairs = [Piece((), Group((variables, value)))]
    elif isinstance(variables, Table) and variables.store.kind == "dict":
        pairs = []
        for frames, key, variable in c.mapping(r, variables):
            with r.inside(*frames):
                if not single and c.is_listed(r, value):
                    raise Unfollowed("a list of values for a dict of variables is not followed")
                own = value if single else c.item(r, value, grouped(key))
            pairs.append(Piece(frames, Group((variable, own))))
    elif single:
        pairs = [Piece(x.frames, Group((x.value, value))) for x in c.pieces(r, variables)]
    else:
        pairs = c.pieces(r, functions.zipped(r, Arguments((variables, value))))
    for pair in pairs:
        with r.inside(*pair.frames):
            variable, own = c.unpacked(r, pair.value, 2)
            b.set_variable_attribute(r, Term(b.variable_of(r, variable)[1]), name, own)


def _quicksum(r: Reading, call: Arguments) -> Value:
    """Of a tupledict it adds up the values."""
    if isinstance(items := call.only(), Table) and items.store.of_library:
        return common.flat_sum(r, call)
    return functions.summed(r, Arguments((items,)))


def _linear(r: Reading, call: Arguments) -> Value:
    """`LinExpr()`, of an expression, of pairs, or of coefficients and variables."""
    if len(call.positional) == 2:
        if isinstance(call.positional[1], Term):
            return b.as_expression(Term(t.combined("*", *(term(r, x) for x in call.positional))))
        return functions.dot(r, call)
    if call.positional and isinstance(pairs := call.only(), Table):
        products = ((x.frames, c.unpacked(r, x.value, 2)) for x in c.pieces(r, pairs))
        return Term(
            t.added(
                *(s.total(f, t.combined("*", term(r, a), term(r, v))) for f, (a, v) in products)
            )
        )
    return b.as_expression(Term(term(r, call.only()))) if call.all[1:] else Term(n.ZERO)


def _add_terms(r: Reading, call: Arguments) -> Value:
    return Term(t.added(term(r, call.this), term(r, _linear(r, Arguments(call.positional)))))


def _multidict(r: Reading, call: Arguments) -> Value:
    """The keys, and one dict for each column."""
    literal = known(call.only())
    if not isinstance(literal, dict) or not literal:
        raise Unfollowed("`multidict` is followed only for a table that is written out")
    rows = {key: row if isinstance(row, list | tuple) else [row] for key, row in literal.items()}
    width = min(map(len, rows.values()))
    columns = (r.data(literal={key: row[at] for key, row in rows.items()}) for at in range(width))
    return Group((r.data(literal=list(rows)), *columns))


def _tuple_list(r: Reading, call: Arguments) -> Value:
    if not call.positional or isinstance(items := call.only(), Table):
        return tables.list_of(r, c.pieces(r, items) if call.positional else [])
    return items


def _tuple_dict(r: Reading, call: Arguments) -> Value:
    if isinstance(found := functions.dictionary(r, call), Table):
        found.store.of_library = True
    return found


def _update(r: Reading, call: Arguments) -> Value:
    b.draft_of(call).updated_at = len(r.built.decisions)
    return b.Inert()


def _all_variables(r: Reading, call: Arguments) -> Value:
    draft = b.draft_of(call)
    pending = list(r.built.decisions.values())[draft.updated_at :]
    if not draft.solved_at and any(decision.owner is draft for decision in pending):
        raise Unfollowed("`getVars` leaves out the variables since the last `update()`")
    return b.all_variables(r, call)


def _absolute(r: Reading, call: Arguments) -> Value:
    return Term(n.Call("abs", (term(r, call.only()),)))


_largest, _least = functions.extreme("max", True), functions.extreme("min", True)
_ATTRIBUTES = ("LB", "UB", "Obj", "ModelSense", "VType", "Start", "X")
_GRB = common.constants(
    BINARY="B", INTEGER="I", CONTINUOUS="C", SEMICONT="S", SEMIINT="N", MINIMIZE=1, MAXIMIZE=-1,
    INFINITY=float("inf"), MAXINT=2_000_000_000, LESS_EQUAL="<", GREATER_EQUAL=">", EQUAL="=",
    SOS_TYPE1=1, SOS_TYPE2=2,
)  # fmt: skip

LIBRARY: Library = Library(
    name="gurobipy",
    names={
        **{f"GRB.{name}": value for name, value in _GRB.items()},
        **{f"{space}.{name}": constant(name) for space in ("Attr", "attr") for name in _ATTRIBUTES},
        "Model": common.model_maker(lambda: LIBRARY),
        "quicksum": Native(_quicksum),
        "LinExpr": Native(_linear),
        "QuadExpr": Native(_linear),
        "multidict": Native(_multidict),
        "tuplelist": Native(_tuple_list),
        "tupledict": Native(_tuple_dict),
        **dict.fromkeys(("max_", "or_"), Native(_largest)),
        **dict.fromkeys(("min_", "and_"), Native(_least)),
        "abs_": Native(_absolute),
    },
    harmless="grb|gurobierror|env|params|setparam|getparaminfo|resetparams|display|printstats|printattr|printquality|"
    "dispose\\w*|close|reset|modelname|varname|start|varhint\\w+|branchpriority|num(vars|constrs|intvars|binvars|nzs)|status|tune|message",
    methods={
        "addvar": _add_variable,
        "addvars": _add_variables,
        "addmvar": _add_array,
        **dict.fromkeys(("addconstr", "addlconstr", "addqconstr"), _add_row),
        "addconstrs": _add_rows,
        "addrange": common.ranged_row("body|expr low|lower high|upper name"),
        "addgenconstrindicator": _add_indicator,
        "addgenconstrmax": _defining(_largest, "resvar vars constant name"),
        "addgenconstrmin": _defining(_least, "resvar vars constant name"),
        "addgenconstror": _defining(_largest, "resvar vars name"),
        "addgenconstrand": _defining(_least, "resvar vars name"),
        "addgenconstrabs": _defining(_absolute, "resvar vars|argvar name"),
        "addsos": _add_special_set,
        "setobjective": _set_objective,
        "setobjectiven": _set_level,
        "getvars": _all_variables,
        **dict.fromkeys(("update", "write"), _update),
        "getobjective": common.current_objective,
        "setattr": _set_attribute,
        "optimize": b.solve,
        "computeiis": b.diagnose,
    },
    setters={"modelsense": common.sense_setter(_SENSES), "objcon": _set_constant},
    variable_methods={
        "setattr": _set_attribute,
        **dict.fromkeys(("add", "addconstant"), common.plus()),
        "addterms": _add_terms,
        "copy": lambda r, call: copied(call.this),
        "getvalue": common.result,
    },
    variable_setters={
        "lb": b.setter("lower"),
        "ub": b.setter("upper"),
        "obj": b.setter("cost"),
        "vtype": common.type_setter(_TYPES),
    },
    results=("x", "xn"),
    infinity=1e20,
    ignores_case=True,
)
