"""The linear solver of OR-Tools. Every bound is spelt out."""

import re
from collections.abc import Mapping

from verifier.model import nodes as n
from verifier.model.nodes import Expr
from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import functions, tables
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.draft import Draft, Row
from verifier.readers.python.libraries import common
from verifier.readers.python.library import Handler, Library
from verifier.readers.python.scalars import fixed_term, term
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    NONE,
    Native,
    Table,
    Term,
    Thing,
    Unfollowed,
    Value,
    moved_table,
    word,
)

_LINEAR = re.compile(r"(?i)GLOP|PDLP|^CLP|^\w+_(LP|LINEAR_PROGRAMMING)$")


class _Coefficients(Thing):
    """A row or the objective, which gets its coefficients one by one."""

    title = "a row"

    def __init__(self, draft: Draft, table: Table) -> None:
        self.draft, self.table = draft, table

    def at(self, values: Mapping[str, Expr]) -> Value:
        return type(self)(self.draft, moved_table(self.table, values))

    def attribute(self, r: Reading, name: str) -> Value:
        if name == "SetCoefficient":
            return Native(self.set_coefficient, self, builds=True)
        if self.draft.solved_at and not name.startswith(("Set", "Clear")):
            return b.Inert()
        return super().attribute(r, name)

    def set_coefficient(self, r: Reading, call: Arguments) -> Value:
        given = call.bind("var coeff")
        b.frames_in(r, self.draft)
        _, ref = b.variable_of(r, given["var"])
        tables.write(
            r, self.table, (n.Sym(ref.name), *ref.subs), Term(fixed_term(r, given["coeff"]))
        )
        return NONE

    def total(self, r: Reading) -> Expr:
        terms = []
        for frames, (name, *subs), factor in c.mapping(r, self.table):
            if not isinstance(name, n.Sym):
                raise Unfollowed("a coefficient is set in several passes of a loop")
            terms.append(
                s.total(frames, t.combined("*", term(r, factor), n.Ref(name.text, tuple(subs))))
            )
        return t.added(*terms)


class _Objective(_Coefficients):
    title = "the objective"

    def attribute(self, r: Reading, name: str) -> Value:
        if direction := {"SetMinimization": "minimize", "SetMaximization": "maximize"}.get(name):
            return Native(lambda r, call: b.set_sense(r, self.draft, direction), self, builds=True)
        return super().attribute(r, name)


def _objective(r: Reading, call: Arguments) -> Value:
    model, draft = call.this, b.draft_of(call)
    assert isinstance(model, b.ModelObject)
    if "the objective" not in model.own:
        table = tables.new_table(r, "dict")
        table.store.scope = draft.scope
        found = model.own["the objective"] = _Objective(draft, table)
        span = r.span

        def finish() -> None:
            if table.store.entries or table.store.replaced_by:
                if draft.objective:
                    raise Unfollowed("the objective is given both whole and by its coefficients")
                draft.objective = Row((), found.total(r), span)

        b.later(r, draft, finish)
    return model.own["the objective"]


def _constraint(r: Reading, call: Arguments) -> Value:
    given, draft = call.bind("lb ub name"), b.draft_of(call)
    b.frames_in(r, draft)
    found, label = _Coefficients(draft, tables.new_table(r, "dict")), b.label_of(given.get("name"))
    low, high = (Term(fixed_term(r, given[end])) for end in ("lb", "ub"))
    b.later(r, draft, lambda: b.add_range(r, draft, low, Term(found.total(r)), high, label))
    return found


def _variable(kind: str) -> Handler:
    def run(r: Reading, call: Arguments) -> Value:
        given = call.bind("name" if kind == "binary" else "lb ub name")
        lower, upper = (
            b.bound_of(r, given.get("lb"), n.ZERO),
            b.bound_of(r, given.get("ub"), t.ENDLESS),
        )
        return b.new_variable(
            r,
            LIBRARY,
            b.draft_of(call),
            lower=lower,
            upper=upper,
            kind=kind,
            label=b.label_of(given.get("name")),
        )

    return run


def _set_bounds(r: Reading, call: Arguments) -> Value:
    given = call.bind("lb ub")
    b.change(r, call.this, "lower", fixed_term(r, given["lb"]))
    b.change(r, call.this, "upper", fixed_term(r, given["ub"]))
    return NONE


def _solver(r: Reading, call: Arguments) -> Value:
    names = (word(x) or getattr(x, "path", "").rpartition(".")[2] for x in call.all[-1:])
    if linear := next(filter(None, map(_LINEAR.search, names)), None):
        return _LinearSolver(b.new_draft(r, LIBRARY), linear[0].strip("_").upper())
    return b.ModelObject(b.new_draft(r, LIBRARY))


class _LinearSolver(b.ModelObject):
    """A solver of linear programmes, which takes every variable as continuous."""

    def __init__(self, draft: Draft, solver: str) -> None:
        super().__init__(draft)
        self.solver = solver

    def attribute(self, r: Reading, name: str) -> Value:
        if name not in ("IntVar", "BoolVar"):
            return super().attribute(r, name)

        def relaxed(r: Reading, call: Arguments) -> Value:
            r.remark(
                "ignored-setting",
                f"{self.solver} ignores that a variable is integer",
                'create a solver such as "SCIP"',
                "error",
            )
            return LIBRARY.methods[name](r, call)

        return Native(relaxed, self, builds=True)


def _infinity(r: Reading, call: Arguments) -> Value:
    return Term(t.ENDLESS)


LIBRARY: Library = Library(
    name="OR-Tools",
    names={
        **dict.fromkeys(("pywraplp.Solver", "Solver.CreateSolver"), common.building(_solver)),
        **dict.fromkeys(("Solver.infinity", "Solver.Infinity"), Native(_infinity)),
    },
    harmless=r"Num(Variables|Constraints)|Set(TimeLimit|NumThreads|Hint|SolverSpecificParametersAsString)|set_time_limit|(Enable|Suppress)Output|"
    r"Export\w+|SolverVersion|[wW]all_?[tT]ime|name|MPSolverParameters|OPTIMAL|FEASIBLE|INFEASIBLE",
    methods={
        "NumVar": _variable("continuous"),
        "IntVar": _variable("integer"),
        "BoolVar": _variable("binary"),
        "Add": common.row("row|constraint name"),
        **dict.fromkeys(("Constraint", "RowConstraint"), _constraint),
        "Objective": _objective,
        "Minimize": common.objective("minimize"),
        "Maximize": common.objective("maximize"),
        "Sum": functions.summed,
        **dict.fromkeys(("infinity", "Infinity"), _infinity),
        "Solve": b.solve,
    },
    variable_methods={
        "SetLb": b.setter("lower"),
        "SetUb": b.setter("upper"),
        "SetBounds": _set_bounds,
        **dict.fromkeys(("solution_value", "SolutionValue"), common.result),
    },
    sums_in_place=False,
    binaries_widen=True,
)
