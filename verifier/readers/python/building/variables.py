"""Making variables, and changing their bounds, costs and types."""

from collections.abc import Callable

from verifier.model import nodes as n
from verifier.model.nodes import Expr, Fault
from verifier.model.walk import free_names
from verifier.readers.python import scopes as s
from verifier.readers.python import tables
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.building.objects import Inert, draft_of, frames_in, owner_of
from verifier.readers.python.draft import Change, Decision, Draft, Setting
from verifier.readers.python.library import Library
from verifier.readers.python.scalars import fixed_term, term
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    NONE,
    Choice,
    Identity,
    Lost,
    Native,
    Term,
    Unfollowed,
    Value,
    touches_model,
)


def bound_of(r: Reading, value: Value | None, default: Expr) -> Expr:
    if isinstance(value, Choice):
        return t.chosen(
            value.condition, *(bound_of(r, x, default) for x in (value.then, value.otherwise))
        )
    return default if value is None or value == NONE else fixed_term(r, value)


def new_variable(
    r: Reading,
    library: Library,
    draft: Draft | None,
    *,
    lower: Expr = n.ZERO,
    upper: Expr = t.ENDLESS,
    kind: str = "continuous",
    cost: Expr = n.ZERO,
    label: str = "",
    lower_by_default: bool = False,
) -> Term:
    """One variable for each pass of the loops around the call. A binary keeps its bounds."""
    if draft:
        frames_in(r, draft)
        if draft.levels and cost != n.ZERO:
            raise Unfollowed("a coefficient is given in a model that has several objectives")
    if any(binder.universe for binder in s.binders(s.loops(r.scope))):
        message = "a variable for each subset of a set is not followed"
        raise Unfollowed(message, fault=r.fault(Unfollowed(message)))
    if r.calls and r.current:
        r.current.helpers.append(r.calls[-1][1])
    if kind == "binary":
        lower, upper = _of_binary(lower, upper)
    lower, upper = (library.as_bound(end) for end in (lower, upper))
    name = r.fresh(t.DECISION)
    settings: dict[Setting, Expr] = {"lower": lower, "upper": upper, "cost": cost}
    by_default = lower_by_default and kind != "binary"
    r.built.decisions[name] = Decision(
        library, draft, r.scope, r.span, label, kind != "continuous", settings, by_default
    )
    r.built.decisions[name].binary = (
        kind == "binary" and draft is not None and not library.binaries_widen
    )
    identity = Identity(mutable=library.variables_in_place)
    return Term(n.Ref(name, s.references(r.scope)), identity=identity)


def _of_binary(lower: Expr, upper: Expr) -> tuple[Expr, Expr]:
    return (
        n.ZERO if lower == t.MINUS_ENDLESS else _tighter("max", lower, n.ZERO),
        n.ONE if upper == t.ENDLESS else _tighter("min", upper, n.ONE),
    )


def _tighter(op: str, given: Expr, end: Expr) -> Expr:
    return end if given == end else t.called(op, given, end)


def variable_of(r: Reading, value: Value) -> tuple[Decision, n.Ref]:
    expr = term(r, value)
    if not isinstance(expr, n.Ref) or expr.name not in r.built.decisions:
        raise Unfollowed("a single variable is needed here")
    return r.built.decisions[expr.name], expr


def change(r: Reading, variable: Value, setting: Setting, value: Expr) -> None:
    if (
        isinstance(variable, Term)
        and isinstance(choice := variable.expr, n.If)
        and choice.otherwise
    ):
        for guard, arm in (
            (choice.condition, choice.then),
            (t.opposite(choice.condition), choice.otherwise),
        ):
            with r.inside(s.Guard(guard)):
                change(r, Term(arm), setting, value)
        return
    decision, ref = variable_of(r, variable)
    if draft := decision.owner:
        frames_in(r, draft)
    if reason := s.blindness(s.beyond(r.scope, decision.frames)):
        raise Unfollowed(reason.message, fault=reason)
    if setting == "cost" and draft and draft.levels:
        raise Unfollowed("a coefficient is changed in a model that has several objectives")
    if (
        setting == "cost"
        and draft
        and draft.objective
        and ref.name in free_names(draft.objective.formula)
    ):
        raise Unfollowed("a coefficient is changed in an objective that was given whole")
    value = decision.library.as_bound(value)
    if decision.binary and setting in ("lower", "upper"):
        ends = _of_binary(value, value)
        value = ends[0] if setting == "lower" else ends[1]
    solved = _solved_with(r, ref.name)
    if not all(each.is_past_solving(r.scope) for each in solved):
        raise Unfollowed("this changes a variable of a model that may have been solved")
    for each in solved:
        each.unread.append(r.span)
    decision.changes.append(Change(setting, r.scope, ref.subs, value, r.span, solved))


def _solved_with(r: Reading, variable: str) -> tuple[Draft, ...]:
    return tuple(
        draft
        for draft in r.built.drafts
        if draft.solved_at
        and any(
            row and variable in free_names(row.formula) for row in (*draft.rows, draft.objective)
        )
    )


def set_start(r: Reading, call: Arguments) -> Value:
    """A starting value matters only if the variable is fixed, before or after."""
    if isinstance(call.this, Term) and isinstance(ref := call.this.expr, n.Ref) and call.positional:
        r.built.decisions[ref.name].start = (r.scope, ref, call.positional[0])
        fixings = (x for x in r.built.decisions[ref.name].changes if x.setting == "fixed")
        is_fixed = t.either(*(_reaches(r, fixing, ref) for fixing in fixings))
        if is_fixed != t.FALSE and not r.reporting:
            with r.inside(s.Guard(is_fixed)):
                change(r, call.this, "fixed", fixed_term(r, call.positional[0]))
    elif isinstance(call.this, Term) and not isinstance(call.this.expr, n.Ref | n.If):
        raise Unfollowed("an expression that the model may hold is given another value")
    return NONE


def _reaches(r: Reading, done: Change, variable: n.Ref) -> Expr:
    frames, mapping = s.renewed(done.frames, {}, r.index)
    key = (t.put(part, mapping) for part in done.key)
    solution = s.solved(frames, zip(key, variable.subs, strict=True), r.scope)
    return s.some(solution[0]) if solution else t.FALSE


def as_expression(value: Term) -> Term:
    """A library's expression can be changed in place, so we tell it from the variable in it."""
    is_variable = isinstance(value.expr, n.Ref) and t.varies(value.expr)
    return Term(n.Binary("*", n.ONE, value.expr)) if is_variable else value


def start_of(r: Reading, variable: Value) -> Expr:
    decision, ref = variable_of(r, variable)
    scope, started, value = decision.start or ((), None, NONE)
    if started != ref or s.beyond(scope, r.scope):
        raise Unfollowed("a variable is fixed at a value that was not set just before")
    return fixed_term(r, value)


def setter(setting: Setting, default: Expr = n.ZERO) -> Callable[[Reading, Arguments], Value]:
    def run(r: Reading, call: Arguments) -> Value:
        change(r, call.this, setting, bound_of(r, call.only(), default))
        return NONE

    return run


def _library_of(r: Reading, value: Term) -> tuple[Library, bool]:
    """The library of an expression, and whether its variables have values yet."""
    decision = r.built.decisions[min(free_names(value.expr) & r.built.decisions.keys())]
    owners = [decision.owner] if decision.owner else r.built.drafts
    return decision.library, any(draft.solved_at for draft in owners)


def variable_attribute(r: Reading, value: Term, name: str) -> Value:
    library, solved = _library_of(r, value)
    spelt = library.spelt(name)
    if method := library.variable_methods.get(spelt):
        return Native(method, value, builds=True)
    if spelt in library.contents or (r.formula and spelt in library.results):
        return value
    if spelt in library.results:
        return Inert() if solved else value_of(r, value)
    if solved or library.is_harmless(spelt):
        return Inert()
    raise Unfollowed(f"`{name}` of a variable or expression is not supported")


def value_of(r: Reading, value: Value) -> Value:
    """The value of an expression in the solution."""
    if not isinstance(value, Term) or not t.varies(value.expr):
        return r.computed() if touches_model(value) and r.reporting else value
    if r.formula:
        return value
    if _library_of(r, value)[1]:
        return r.computed()
    message = "a decision has no value before the model is solved"
    return Lost(Fault("decision-in-condition", message, r.span))


def set_variable_attribute(r: Reading, variable: Term, name: str, value: Value) -> None:
    library, _ = _library_of(r, variable)
    spelt = library.spelt(name)
    if library.is_harmless(spelt) and spelt not in library.variable_setters:
        return
    try:
        if spelt not in library.variable_setters:
            raise Unfollowed(f"setting `{name}` of a variable is not supported")
        library.variable_setters[spelt](r, Arguments((value,), this=variable))
    except Unfollowed as error:
        r.refuse(error, owner_of(r, variable))


def retype(r: Reading, variable: Value, kind: str) -> Value:
    """Change the type of all variables that one call has made."""
    decision, ref = variable_of(r, variable)
    if decision.owner:
        frames_in(r, decision.owner)
    elif _solved_with(r, ref.name):
        raise Unfollowed("the type of a variable is changed after a model with it was solved")
    own = s.beyond(r.scope, decision.frames)
    same = [a.over for a in s.loops(own)] == [
        b.over for b in s.loops(s.beyond(decision.frames, r.scope))
    ]
    if (
        not same
        or len(s.loops(own)) < len(own)
        or ref.subs != s.references(r.scope)[: len(ref.subs)]
    ):
        raise Unfollowed("the type of only some variables of a family is changed")
    decision.integer = kind != "continuous"
    if kind == "binary":
        if decision.changes:
            raise Unfollowed("a variable becomes binary after its bounds were changed")
        settings = decision.settings
        settings["lower"], settings["upper"] = _of_binary(settings["lower"], settings["upper"])
    return NONE


def all_variables(r: Reading, call: Arguments) -> Value:
    """The variables of a model in the order in which they were made."""
    draft, found = draft_of(call), []
    if draft.solved_at:
        return Inert()
    for name, decision in r.built.decisions.items():
        if decision.owner is draft:
            frames = s.beyond(decision.frames, draft.scope)
            if set(s.loops(frames)) & set(r.scope) or s.blindness(frames):
                raise Unfollowed("the variables are listed while a loop is still making them")
            found.append(tables.Piece(frames, Term(n.Ref(name, s.references(decision.frames)))))
    return tables.list_of(r, found)
