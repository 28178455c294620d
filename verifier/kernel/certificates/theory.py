"""What is known of valid data and of feasible solutions, as formulas."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.meaning import Case, Env, Function, Meaning, compared, escaped
from verifier.kernel.certificates.terms import Formula, Kind, Poly, Symbol, Unsupported
from verifier.model.domains import dimension, domain_of, literal
from verifier.model.model import Model
from verifier.model.nodes import (
    OBJECTIVES,
    ORDERINGS,
    QUANTITIES,
    Binder,
    Call,
    Declaration,
    Expr,
    Fold,
    Ref,
)

_KINDS = {*QUANTITIES, *OBJECTIVES, "index", "check", "constraint", "claim", "possible"}
_CONDITIONS = {*ORDERINGS, "in", "subset", "dimen", "integer", "binary", "symbolic"}
RANK = "!rank"


@dataclass(frozen=True)
class Statement:
    """A closed formula, and what a proof calls it."""

    title: str
    formula: Formula


@lru_cache(maxsize=32)
def _remembered(quantities: object) -> dict[object, Formula]:
    """Variants of a model mostly declare the same quantities, and so share their formulas."""
    return {}


class Theory:
    """Inputs are matched by name, and pass the declarations and checks of all the models."""

    def __init__(self, models: Sequence[Model]) -> None:
        for declaration in (d for model in models for d in model.declarations):
            conditions = {condition.op for condition in declaration.conditions}
            if declaration.broken or declaration.kind not in _KINDS or conditions - _CONDITIONS:
                raise Unsupported(declaration.title)
        self.models = models
        self._inputs: dict[str, Symbol] = {}

    def meaning(self, model: Model, decisions: Mapping[str, Function] | None = None) -> Meaning:
        """With `decisions`, the model's own decisions give way to these terms."""

        def function(declaration: Declaration) -> Function:
            if declaration.kind == "input":
                symbol = self._input(declaration.name)
            elif decisions is not None:
                return decisions[declaration.name]
            else:
                symbol = self.decision(model, declaration)
            return lambda key: t.product(t.App(symbol, key))

        if decisions is not None:
            return Meaning(model, function, {})
        each = ((m.language.rules, *m.of_kind(*QUANTITIES)) for m in (model, *self.models))
        return Meaning(model, function, _remembered(tuple(each)))

    def symbol(self, name: str) -> Symbol:
        """The input, rank or decision of the first model that has this name in a term."""
        model = self.models[0]
        for declaration in (d for each in self.models for d in each.inputs):
            if escaped(declaration.name) == name:
                return self._input(declaration.name)
        for declaration in model.decisions:
            if escaped(declaration.name) == name.removesuffix("~"):
                return self.decision(model, declaration)
        for rank in self.ranks:
            if rank.name == name:
                return rank
        raise Unsupported(name)

    def decision(self, model: Model, declaration: Declaration) -> Symbol:
        """Its name differs from that of any input, also of another model."""
        taken = any(d.name == declaration.name for each in self.models for d in each.inputs)
        name = escaped(declaration.name) + ("~" if taken else "")
        if declaration.is_set or declaration.body:
            raise Unsupported(declaration.name)
        if (symbol := self._declared(model, declaration, name)).kind == Kind.MEMBER:
            raise Unsupported(declaration.name)
        return replace(symbol, is_decision=True)

    def _input(self, name: str) -> Symbol:
        """Two models may give it different subscripts, so it has only what both declare."""
        if name not in self._inputs:
            found = [(model, d) for model in self.models for d in model.inputs if d.name == name]
            if len({(dimension(Ref(name), model), bool(d.binders)) for model, d in found}) > 1:
                raise Unsupported(name)
            symbols = [self._declared(model, d, escaped(name)) for model, d in found]
            indexed = any(d.binders for _, d in found)
            self._inputs[name] = Symbol(
                escaped(name),
                (max if indexed else min)(symbol.kind for symbol in symbols),
                all(symbol.nonnegative for symbol in symbols),
                all(symbol.binary for symbol in symbols),
            )
        return self._inputs[name]

    def _declared(self, model: Model, declaration: Declaration, name: str) -> Symbol:
        if declaration.is_set:
            return Symbol(name, Kind.WHOLE)
        domain, kind = domain_of(declaration, model), Kind.MEMBER
        if domain.integer:
            kind = Kind.WHOLE
        elif not domain.symbolic and not domain.among:
            kind = Kind.NUMBER
        elif domain.among:
            with suppress(Unsupported):
                meaning = self.meaning(model)
                (case,) = meaning.cases(declaration.binders, {}, written_out=False)
                kind = max(meaning.kinds(domain.among[0], case.env), default=kind)
        lows = [literal(bound) for bound in domain.side(">=", ">")]
        return Symbol(name, kind, any(low is not None and low >= 0 for low in lows), domain.binary)

    @cached_property
    def data(self) -> list[Statement]:
        """What cannot be put as a formula is left out, which only makes a proof harder."""
        found = []
        for model in self.models:
            meaning = self.meaning(model)
            for declaration in model.of_kind("input", "check"):
                with suppress(Unsupported):
                    found.append(statement(meaning, declaration))
        for rank, (model, check, arcs) in self.ranks.items():
            with suppress(Unsupported):
                formula = _rises_along(rank, arcs, self.meaning(model), {})
                found.append(Statement(check.name or "a check", formula))
        return found

    @cached_property
    def ranks(self) -> dict[Symbol, tuple[Model, Declaration, Expr]]:
        """Where a check says that a graph is acyclic, its nodes have a topological order."""
        found: dict[Symbol, tuple[Model, Declaration, Expr]] = {}
        for model in self.models:
            for check in model.of_kind("check"):
                match check.body:
                    case Call("acyclic", (arcs,)) if not check.binders:
                        found[Symbol(f"{RANK}{len(found)}", Kind.WHOLE)] = model, check, arcs
        return found


def _rises_along(rank: Symbol, arcs: Expr, meaning: Meaning, env: Env) -> Formula:
    def rises(arc: t.Point) -> Formula:
        if len(arc) != 2:
            raise Unsupported("an arc that is no pair")
        return t.above(t.product(t.App(rank, arc[1:])), t.product(t.App(rank, arc[:1])))

    match arcs:
        case Fold("union", binders, Expr() as part):
            return meaning.for_each(
                binders, env, lambda c: _rises_along(rank, part, meaning, c.env)
            )
        case Fold("setof", binders, Expr() as arc):
            return meaning.for_each(binders, env, lambda case: rises(meaning.point(arc, case.env)))
    return meaning.for_each([Binder((), arcs)], env, lambda case: rises(case.key))


def statement(meaning: Meaning, declaration: Declaration) -> Statement:
    """That all rows of a statement hold, or that all values of a quantity obey its declaration."""
    is_quantity = declaration.kind in QUANTITIES

    def row(case: Case) -> Formula:
        if is_quantity:
            return _obeys(meaning, declaration, case)
        return meaning.truth(declaration.formula, case.env)

    title = f"the declaration of {declaration.name}" if is_quantity else declaration.name
    formula = meaning.once(declaration, lambda: meaning.for_each(declaration.binders, {}, row))
    return Statement(title or f"a {declaration.kind}", formula)


def _obeys(meaning: Meaning, declaration: Declaration, case: Case) -> Formula:
    domain = domain_of(declaration, meaning.model)
    if declaration.is_set:
        names = [f" {position}" for position, _ in enumerate(case.key)]  # which no model has
        members = Binder((), Ref(declaration.name, tuple(map(Ref, names))))
        return meaning.for_each(
            [members],
            dict(zip(names, case.key, strict=True)),
            lambda each: t.all_of(meaning.contains(u, each.key, case.env) for u in domain.among),
        )
    value = meaning.function(declaration)(case.key)
    tests = [meaning.contains(values, (value,), case.env) for values in domain.among]
    for op, bound in domain.bounds:
        if not _is_evident(op, value, limit := meaning.value(bound, case.env)):
            tests.append(compared(op, value, limit))
    return t.all_of([*tests, t.is_whole(value) if domain.integer else t.TRUE])


def _is_evident(op: str, value: Poly, limit: Poly) -> bool:
    """Whether the symbols themselves say so."""
    if op == ">=":
        return (value - limit).nonnegative
    return op == "<=" and limit == t.ONE and isinstance(a := value.atom, t.App) and a.symbol.binary


def feasibility(meaning: Meaning) -> list[Statement]:
    """Together they hold of exactly the feasible solutions."""
    model = meaning.model
    return [statement(meaning, d) for d in (*model.decisions, *model.constraints)]


def cost(meaning: Meaning) -> Poly:
    """The objective, as one to minimise."""
    if not (objective := meaning.model.objective):
        return t.ZERO
    if objective.binders:
        raise Unsupported("an indexed objective")
    return t.constant(meaning.model.sign) * meaning.number(objective.formula, {})


def has_value(meaning: Meaning, declaration: Declaration) -> Statement:
    bodies = [declaration.body] if declaration.body else []
    if declaration.kind == "decision":
        domain = domain_of(declaration, meaning.model)
        bodies = [*domain.among, *(bound for _, bound in domain.bounds)]
    formula = meaning.once(
        ("defined", declaration), lambda: meaning.defined_over(declaration.binders, bodies, {})
    )
    return Statement(f"{declaration.title} has a value", formula)


def values_needed(meaning: Meaning) -> Iterator[Statement]:
    """That the decisions, the rows and the objective have values."""
    model = meaning.model
    cost(meaning)  # `defined` speaks only of expressions that have a term
    feasibility(meaning)
    for declaration in (*model.decisions, *model.constraints, model.objective):
        if declaration:
            yield has_value(meaning, declaration)


def no_worse(ours: Meaning, theirs: Meaning) -> Statement:
    return Statement("the bound on the objective", t.at_least(cost(ours), cost(theirs)))


def as_function(indices: tuple[t.Var, ...], value: Poly) -> Function:
    """The value, with subscripts in place of the indices."""

    def function(key: t.Point) -> Poly:
        if len(key) != len(indices):
            raise Unsupported("a decision has another number of subscripts")
        return t.put(value, dict(zip(indices, key, strict=True)))

    return function
