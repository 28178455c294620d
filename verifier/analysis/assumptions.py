"""What the user's instance plainly shows about the data that is meant.

Declarations mostly allow more than their author would ever give: negative durations, shops that
are no towns. Each assumption here is true of the instance, so the instance stays valid.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from verifier.analysis.names import name_span
from verifier.analysis.universes import universe_of
from verifier.analysis.uses import member_uses
from verifier.kernel.admit import is_instance
from verifier.kernel.evaluate import Evaluator
from verifier.model import nodes as n
from verifier.model.domains import dimension, domain_of, literal
from verifier.model.findings import Finding, InputError
from verifier.model.kinds import Kinds, is_abstract
from verifier.model.model import Model
from verifier.model.rewrite import substituted
from verifier.model.spelling import print_declaration
from verifier.model.values import Data, Number, is_number, is_whole
from verifier.model.walk import free_names, walk
from verifier.model.wording import listed

_PATTERN_FROM = 3  # members; among fewer, a pattern may well be chance


@dataclass(frozen=True)
class Assumed:
    """`model` is the user's with the assumptions in it, and `statements` are those that differ."""

    model: Model
    statements: tuple[n.Declaration, ...]

    def note(self) -> Finding:
        names = [d.name for d in self.statements if d.kind == "input"]
        about = f" about {listed(names)}" if 0 < len(names) <= 6 else ""
        first = next((d for d in self.statements if d.span), None)
        return Finding(
            "assumed",
            "note",
            f"the search assumes what the instance shows{about}",
            name_span(first) if first else None,
            hint="if that is meant, write these lines into the model",
            notes=tuple(print_declaration(d, self.model) for d in self.statements),
        )

    def broken_by(self, data: Data, declared: Model) -> list[n.Declaration]:
        """The statements that this data, which `declared` admits, goes against."""

        def alone(statement: n.Declaration) -> Model:
            if statement.kind == "check":
                return declared.adding(statement)
            return declared.replacing(declared.quantities[statement.name], statement)

        return [each for each in self.statements if not is_instance(data, alone(each))]


def assumed_from(model: Model, data: Data, about: Collection[str] | None = None) -> Assumed:
    """`data` is an admitted instance. With `about`, nothing is assumed of other inputs."""
    wanted = {d.name for d in model.inputs if about is None or d.name in about}
    evaluator, narrowed, statements = Evaluator(model, data), model, list[n.Declaration]()
    for declaration in (d for d in model.inputs if d.name in wanted):
        conditions = list(_conditions(declaration, narrowed, evaluator))
        if conditions:
            kept = [c for c in declaration.conditions if not _is_outdone(c, conditions)]
            statements.append(replace(declaration, conditions=(*kept, *conditions)))
            narrowed = narrowed.replacing(declaration, statements[-1])
    for check in _candidate_checks(narrowed, data):
        if check in narrowed.declarations or wanted.isdisjoint(free_names(check)):
            continue
        if _passes(check, evaluator):
            statements.append(check)
            narrowed = narrowed.adding(check)
    return Assumed(narrowed, tuple(statements))


def _is_outdone(old: n.Condition, new: list[n.Condition]) -> bool:
    """`>= 0` has no place beside `> 0` or `binary`, and neither has `integer` beside `binary`."""
    binary = n.Condition("binary") in new
    if old == n.Condition(">=", n.ZERO):
        return binary or n.Condition(">", n.ZERO) in new
    return binary and old.op == "integer"


def _conditions(
    declaration: n.Declaration, model: Model, evaluator: Evaluator
) -> Iterator[n.Condition]:
    domain = domain_of(declaration, model)
    values = list(evaluator.tables[declaration.name].values())
    if not values or domain.among:
        return
    if universe := universe_of(declaration, model, evaluator):
        yield n.Condition("subset" if declaration.is_set else "in", universe)
    elif all(map(is_number, values)) and not domain.symbolic and not domain.binary:
        if set(values) == {0, 1} and len(values) > _PATTERN_FROM:
            yield n.Condition("binary")
            return
        if not domain.integer and all(map(is_whole, values)) and _shapes_rows(declaration, model):
            yield n.Condition("integer")
        yield from _sign(values, domain.bounds)
        is_share = all(0 < value < 1 for value in values) and not domain.side("<", "<=")
        if is_share and _is_complement_in_divisor(declaration, model):
            yield n.Condition("<", n.ONE)


def _is_complement_in_divisor(declaration: n.Declaration, model: Model) -> bool:
    """Whether the model divides by something like `1 - loss`."""
    nodes = (node for d in model.declarations for node in walk(d))
    divisors = [node.right for node in nodes if isinstance(node, n.Binary) and node.op == "/"]
    named = {name for divisor in divisors for name in model.reach(divisor)}
    definitions = [d for d in model.of_kind("local") if d.name in named]
    return any(
        isinstance(node, n.Neg) and declaration.name in model.reach(node)
        for part in (*divisors, *definitions)
        for node in walk(part)
    )


def _shapes_rows(declaration: n.Declaration, model: Model) -> bool:
    """Whether a cost is whole matters to no finding, so that is not assumed."""
    statements = model.of_kind("decision", "constraint", "claim", "input")
    return any(declaration.name in model.reach(d) for d in statements)


def _sign(values: list[Number], bounds: list[tuple[str, n.Expr]]) -> Iterator[n.Condition]:
    """A bound that the author has stated, other than 0, is taken to be all that was meant."""
    for strict, weak, least in ((">", ">=", min(values)), ("<", "<=", -max(values))):
        stated = [(op, literal(bound)) for op, bound in bounds if op in (strict, weak, "=")]
        if least > 0 and stated in ([], [(weak, 0)]):
            yield n.Condition(strict, n.ZERO)
        elif least == 0 and not stated and (strict == ">" or min(values) < 0):
            yield n.Condition(weak, n.ZERO)


def _passes(check: n.Declaration, evaluator: Evaluator) -> bool:
    try:
        rows = [evaluator.truth(check.formula, env) for _, env in evaluator.each(check.binders, {})]
    except InputError:
        return False
    return bool(rows) and all(rows)


def _candidate_checks(model: Model, data: Data) -> Iterator[n.Declaration]:
    uses, kinds = member_uses([model]), Kinds(model)
    for declaration in model.inputs:
        name, table = declaration.name, data[declaration.name]
        if is_abstract(declaration) and () in table and dimension(n.Ref(name), model) == 1:
            if name in uses.numeric and table[()] and all(map(is_whole, table[()])):
                yield _consecutive(name, min(table[()]), model)
                continue
            for member in sorted(uses.named.get(name, ()), key=str):
                named = n.atom_node(member)
                yield _check((), n.Compare("in", named, n.Ref(name)))
        elif declaration.is_set and () in table and len(table[()]) >= _PATTERN_FROM:
            if len(ends := kinds.of_set(n.Ref(name))) == 2 and ends[0] == ends[1]:
                tail, head = _new_indices(model, 2)
                arcs = n.Binder((n.Bind(tail), n.Bind(head)), n.Ref(name))
                yield _check((arcs,), n.Compare("!=", n.Ref(tail), n.Ref(head)))
                back = n.Tuple((n.Ref(head), n.Ref(tail)))
                yield _check((arcs,), n.Compare("in", back, n.Ref(name)))
            yield from _filled_ranges(declaration, model)
        elif not declaration.is_set and len(table) >= _PATTERN_FROM * (_PATTERN_FROM - 1):
            if len(set(table.values())) > 1:
                yield from _square_patterns(declaration, model, kinds)
    yield from _ordered_bounds(model)


def _check(binders: tuple[n.Binder, ...], formula: n.Expr) -> n.Declaration:
    return n.Declaration("check", "", binders, formula)


def _new_indices(model: Model, count: int) -> list[str]:
    letters = (*"ijkl", *(f"i{number}" for number in range(len(model.declarations) + count)))
    return [name for name in letters if name not in model.quantities][:count]


def _consecutive(name: str, first: int, model: Model) -> n.Declaration:
    """That a set whose members are used as numbers is a range."""
    (index,), last = _new_indices(model, 1), n.Call("card", (n.Ref(name),))
    shift = n.Num(first - 1) if first > 1 else n.Neg(n.Num(1 - first))
    run = n.Range(n.Num(first), last if first == 1 else n.Add((last, shift)))
    return _check((n.Binder((n.Bind(index),), n.Ref(name)),), n.Compare("in", n.Ref(index), run))


def _filled_ranges(declaration: n.Declaration, model: Model) -> Iterator[n.Declaration]:
    """That a set which is declared within a range has all of its members."""
    (index,) = _new_indices(model, 1)
    for members in domain_of(declaration, model).among:
        if isinstance(model.definition(members), n.Range):
            each = n.Binder((n.Bind(index),), members)
            yield _check((each,), n.Compare("in", n.Ref(index), n.Ref(declaration.name)))


def _square_patterns(
    declaration: n.Declaration, model: Model, kinds: Kinds
) -> Iterator[n.Declaration]:
    """Symmetry and a zero diagonal, of a table whose entry [j, i] exists wherever [i, j] does."""
    binders, ends = declaration.binders, kinds.of_key(declaration.binders)
    if len(binders) != 2 or len(ends) != 2 or binders[0].over != binders[1].over:
        return
    names = _new_indices(model, 2)
    i, j = map(n.Ref, names)
    own = dict(zip((name for binder in binders for name in binder.names), (i, j), strict=False))
    filters = [substituted(b.condition, own) for b in binders if b.condition]
    if filters not in ([], [n.Compare("!=", i, j)], [n.Compare("!=", j, i)]):
        return
    first, second = (n.Binder((n.Bind(name),), binders[0].over) for name in names)

    def entry(*subs: n.Expr) -> n.Expr:
        return n.Ref(declaration.name, subs)

    above = replace(second, condition=n.Compare("<", i, j))
    yield _check((first, above), n.Compare("=", entry(i, j), entry(j, i)))
    if not filters:
        yield _check((first,), n.Compare("=", entry(i, i), n.ZERO))


def _ordered_bounds(model: Model) -> Iterator[n.Declaration]:
    """That a lower bound which is data is not above an upper one which is other data."""
    for decision in model.decisions:
        domain = domain_of(decision, model)
        for low, high in zip(domain.side(">="), domain.side("<="), strict=False):
            inputs = [free_names(end) & {d.name for d in model.inputs} for end in (low, high)]
            related = any(model.reach(model.quantities[name]) & inputs[0] for name in inputs[1])
            if all(inputs) and inputs[0].isdisjoint(inputs[1]) and not related:
                yield _check(decision.binders, n.Compare("<=", low, high))
