"""PuLP. A variable is free unless it is given bounds, and a binary forgets those."""

from verifier.model import nodes as n
from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import functions, tables
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments, Bound
from verifier.readers.python.libraries import common
from verifier.readers.python.library import Handler, Library
from verifier.readers.python.literals import known
from verifier.readers.python.scalars import term
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Piece
from verifier.readers.python.values import (
    NONE,
    UNKNOWN,
    Group,
    Lost,
    Native,
    Table,
    Term,
    Truth,
    Unfollowed,
    Value,
    hold,
    word,
)

_TYPES = {"Continuous": "continuous", "Binary": "binary", "Integer": "integer"}
_SENSES = {"1": "minimize", "-1": "maximize"}
_RELATIONS = {"-1": "<=", "0": "=", "1": ">="}


def _problem(r: Reading, call: Arguments) -> Value:
    draft = b.new_draft(r, LIBRARY)
    b.set_sense(
        r, draft, b.one_of(call.bind("name sense").get("sense"), _SENSES, "minimize", "direction")
    )
    return b.ModelObject(draft)


def _variable(r: Reading, given: Bound) -> Value:
    category = word(given.get("cat"))
    if category is not None and category not in _TYPES:
        if category.capitalize() != "Continuous":
            message = f'PuLP does not know the category "{category}", so the variable is continuous'
            r.remark("ignored-setting", message, 'write "Binary" or "Integer"', "error")
        given = Bound(given, cat=NONE)
    kind = b.one_of(given.get("cat"), _TYPES, "continuous", "category")
    lower = b.bound_of(r, given.get("lowBound"), t.MINUS_ENDLESS)
    upper = b.bound_of(r, given.get("upBound"), t.ENDLESS)
    if kind == "binary":
        if lower not in (n.ZERO, t.MINUS_ENDLESS) or upper not in (n.ONE, t.ENDLESS):
            message = "PuLP gives a binary the bounds 0 and 1, and ignores those that are passed"
            r.remark(
                "ignored-setting", message, 'use `cat="Integer"` with the bounds, or add a row'
            )
        lower, upper = n.ZERO, n.ONE
    return b.new_variable(
        r, LIBRARY, None, lower=lower, upper=upper, kind=kind, label=b.label_of(given.get("name"))
    )


def _single(r: Reading, call: Arguments) -> Value:
    return _variable(r, call.bind("name lowBound upBound cat"))


def _axes(given: Bound) -> list[Value]:
    indices = given["indices"]
    return list(indices.items) if isinstance(indices, Group) else [indices]


_FAMILY = "name indices|indexs lowBound upBound cat"


def _dicts(nested: bool) -> Handler:
    def run(r: Reading, call: Arguments) -> Value:
        given = call.bind(_FAMILY)
        return b.family(r, _axes(given), lambda _: _variable(r, given), nested)

    return run


def _matrix(r: Reading, call: Arguments) -> Value:
    given = call.bind(_FAMILY)

    def level(axes: list[Value]) -> Value:
        if not axes:
            return _variable(r, given)
        loop = r.counting(c.sequence(r, axes[0])[0])
        with r.inside(loop):
            inner = level(axes[1:])
        return tables.list_of(r, [Piece((loop,), inner)])

    return level(_axes(given))


def _affine(r: Reading, call: Arguments) -> Value:
    given = call.bind("e constant name")
    parts = [term(r, given["constant"])] if "constant" in given else []
    if isinstance(pairs := given.given("e"), Table | Group):
        for piece in c.pieces(r, pairs):
            variable, factor = c.unpacked(r, piece.value, 2)
            own = b.variable_of(r, variable)[1]
            if not set(s.references(piece.frames)) <= set(own.subs) or own in (
                x.right for x in parts if isinstance(x, n.Binary)
            ):
                raise Unfollowed(
                    "a variable may stand twice in these pairs, and only the last counts"
                )
            parts.append(s.total(piece.frames, n.Binary("*", term(r, factor), own)))
    elif pairs:
        parts = [term(r, pairs)]
    return b.as_expression(Term(t.added(*parts) if parts else n.ZERO))


def _constraint(r: Reading, call: Arguments) -> Value:
    given = call.bind("e sense name rhs")
    op = b.one_of(given.get("sense"), _RELATIONS, "=", "sign")
    return Truth(n.Compare(op, term(r, hold(given["e"])), b.bound_of(r, given.get("rhs"), n.ZERO)))


def _make_dict(r: Reading, call: Arguments) -> Value:
    """Nested dicts from headers and a table that are written out."""
    given = call.bind("headers array default")
    headers = [known(x) for x in c.written_out(r, given["headers"]) or ()] or known(
        given["headers"]
    )
    if headers is UNKNOWN or UNKNOWN in headers or (array := known(given["array"])) is UNKNOWN:
        raise Unfollowed("`makeDict` is followed only for tables that are written out")

    def nest(level: int, rows: object) -> object:
        if level == len(headers):
            return rows
        if (
            not isinstance(rows, list | tuple)
            or not isinstance(headers[level], list | tuple)
            or len(rows) != len(headers[level])
        ):
            raise Unfollowed("this table does not fit its headers")
        return {key: nest(level + 1, row) for key, row in zip(headers[level], rows, strict=True)}

    return r.data(literal=nest(0, array))


def _split_dict(r: Reading, call: Arguments) -> Value:
    """One dict for each column of a table that is written out."""
    rows = known(call.only())
    if not isinstance(rows, dict) or not all(isinstance(x, list | tuple) for x in rows.values()):
        raise Unfollowed("`splitDict` is followed only for a table that is written out")
    columns = range(max(map(len, rows.values()), default=0))
    parts = ({key: row[at] for key, row in rows.items() if at < len(row)} for at in columns)
    return Group(tuple(r.data(literal=column) for column in parts))


def _set_category(r: Reading, call: Arguments) -> Value:
    category = word(call.only())
    if category is None:
        raise Unfollowed("this category depends on the data")
    if category not in ("Integer", "Continuous"):
        message = (
            f'PuLP reads the category "{category}" only when a variable is made, so '
            "this one is continuous"
        )
        r.remark("ignored-setting", message, 'pass `cat="Binary"` to LpVariable', "error")
    return b.retype(r, call.this, "integer" if category == "Integer" else "continuous")


def _set_bounds(r: Reading, call: Arguments) -> Value:
    given = call.bind("low up")
    b.change(r, call.this, "lower", b.bound_of(r, given["low"], t.MINUS_ENDLESS))
    b.change(r, call.this, "upper", b.bound_of(r, given["up"], t.ENDLESS))
    return NONE


def _fix(r: Reading, call: Arguments) -> Value:
    value = b.start_of(r, call.this)
    b.change(r, call.this, "lower", value)
    b.change(r, call.this, "upper", value)
    return NONE


def _set_objective(r: Reading, call: Arguments) -> Value:
    b.set_objective(r, b.draft_of(call), call.only())
    return NONE


def _variables(r: Reading, call: Arguments) -> Value:
    """They may be counted or printed, and any use in a model is refused."""
    error = Unfollowed("the list of all variables is not followed")
    return b.Inert() if b.draft_of(call).solved_at else Lost(r.fault(error))


def _extend(r: Reading, call: Arguments) -> Value:
    return b.add_rows(r, b.draft_of(call), tables.list_of(r, c.values_of(r, call.only())))


LIBRARY: Library = Library(
    name="PuLP",
    names={
        **common.constants(
            LpMinimize=1, LpMaximize=-1, LpConstraintLE=-1, LpConstraintEQ=0, LpConstraintGE=1
        ),
        **common.constants(LpBinary="Binary", LpInteger="Integer", LpContinuous="Continuous"),
        "LpProblem": common.building(_problem),
        "LpVariable": common.building(_single),
        "LpVariable.dicts": common.building(_dicts(nested=True)),
        "LpVariable.dict": common.building(_dicts(nested=False)),
        "LpVariable.matrix": common.building(_matrix),
        "lpSum": Native(common.flat_sum),
        "lpDot": Native(functions.dot),
        "LpAffineExpression": Native(_affine),
        "LpConstraint": Native(_constraint),
        "makeDict": Native(_make_dict),
        "splitDict": Native(_split_dict),
        "value": Native(common.result),
    },
    harmless=r"\w+_CMD|\w+_PY|GUROBI|GLPK|CPLEX|HiGHS|SCIP|XPRESS|MOSEK|COIN|getSolver|get_solver|listSolvers|LpStatus\w*|LpSolverDefault|pulp|"
    "write(LP|MPS)|to_?[jJ]son|name|status|solver|setSolver|numVariables|numConstraints",
    methods={
        "solve": b.solve,
        "setObjective": _set_objective,
        **dict.fromkeys(("addConstraint", "add"), common.row("row|constraint name")),
        "extend": _extend,
        "variables": _variables,
        "add_variable": _single,
        "add_variable_dicts": _dicts(nested=True),
        "add_variable_dict": _dicts(nested=False),
        "add_variable_matrix": _matrix,
    },
    properties={"objective": common.current_objective},
    setters={
        "objective": _set_objective,
        "sense": common.sense_setter(_SENSES),
    },
    extend=common.row_or_objective,
    variable_methods={
        "value": common.result,
        "setInitialValue": b.set_start,
        "fixValue": _fix,
        "bounds": _set_bounds,
        "addInPlace": common.plus(),
        "subInPlace": common.plus(-1),
    },
    variable_setters={
        "lowBound": b.setter("lower", t.MINUS_ENDLESS),
        "upBound": b.setter("upper", t.ENDLESS),
        "cat": _set_category,
        "varValue": b.set_start,
    },
    results=("varValue",),
    keeps="against numbers",
)
