"""A model with its indices shifted, and its meaning kept.

Each method takes an expression of the old model and gives one of the new, whose value is the old
one plus `by`. Bound indices move with their sets, so `w[i]` over `1..n` is `w[i]` over `0..n - 1`,
and the cost `i * x[i]` becomes `(i + 1) * x[i]`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, repeat

from verifier.matching.axes import Component, Origins, Subscript
from verifier.model import nodes as n
from verifier.model.domains import dimension, is_whole_valued
from verifier.model.kinds import Kind, Scope
from verifier.model.model import Model
from verifier.model.normal_form import form_of
from verifier.model.resolve import Resolver
from verifier.model.walk import map_children, walk

Moves = Sequence[int]  # for each component; those that are missing are 0


@dataclass(frozen=True)
class _Context:
    """The old binders around an expression, and how far each of their indices has moved."""

    scope: Scope = ()
    moved: Mapping[str, int] = field(default_factory=dict)


def reindexed(model: Model, shift_of: Callable[[n.Expr], int], fixed: set[str]) -> Model:
    """`shift_of` takes a range, a `Component`, or a `Subscript` of one of the `fixed` names."""
    rewrite = _Rewrite(model, shift_of, fixed)
    return replace(model.having(map(rewrite.declaration, model.declarations)), data=None)


def plus(expr: n.Expr, by: int) -> n.Expr:
    return _collected(expr, by, expr) if by else expr


def _collected(expr: n.Expr, by: int, old: n.Expr) -> n.Expr:
    """`expr + by` with its numbers added up, at the place of `old`."""
    new = (form_of(expr, expand=False) + by).tree()
    return new if new.span else replace(new, span=old.span)


def _padded(by: Moves) -> chain[int]:
    return chain(by, repeat(0))


class _Rewrite:
    def __init__(self, model: Model, shift_of: Callable[[n.Expr], int], fixed: set[str]) -> None:
        self.model, self.shift_of, self.fixed = model, shift_of, fixed
        self.origins, self.is_set = Origins(model), Resolver(model).is_set
        taken = {
            node.name
            for declaration in model.declarations
            for node in walk(declaration)
            if isinstance(node, n.Bind | n.Declaration)
        }
        self.fresh = (name for number in count(1) if (name := f"m{number}") not in taken)

    def natural(self, kinds: list[Kind]) -> list[int]:
        """The shifts that need no arithmetic. Where labels may occur, there is none."""
        found = []
        for kind in kinds:
            origins = (origin for origin in kind if not isinstance(origin, n.Num))
            shifts = {0 if isinstance(o, n.Sym) else self.shift_of(o) for o in origins}
            found.append(shifts.pop() if len(shifts) == 1 else 0)
        return found

    def of_set(self, expr: n.Expr | None, context: _Context) -> list[int]:
        return self.natural(self.origins.of_set(expr, context.scope))

    def of_key(self, declaration: n.Declaration) -> list[int]:
        shifts = self.natural(self.origins.of_key(declaration.binders))
        if declaration.name in self.fixed and declaration.kind in n.QUANTITIES:
            return [self.shift_of(Subscript(declaration.name, at)) for at in range(len(shifts))]
        return shifts

    def of_value(self, declaration: n.Declaration) -> list[int]:
        if declaration.kind == "input" and not declaration.is_set:
            return [self.shift_of(Component(declaration.name, 0))]
        if declaration.kind == "index":
            return self.of_set(declaration.body, _Context())
        return self.of_set(n.Ref(declaration.name), _Context()) if declaration.is_set else []

    def declaration(self, old: n.Declaration) -> n.Declaration:
        binders, context = self.binders(old.binders, _Context(), self.of_key(old))
        by = self.of_value(old)
        conditions = tuple(
            replace(c, operand=self.any(c.operand, by, context))
            if c.operand and c.op != "dimen"
            else c
            for c in old.conditions
        )
        body = old.body and self.any(old.body, by, context)
        return replace(old, binders=binders, conditions=conditions, body=body)

    def binders(self, old: Scope, context: _Context, key: Moves = ()) -> tuple[Scope, _Context]:
        """`key` has the shifts of the subscripts that the binders make, if they are prescribed."""
        new, wanted = [], iter(key)
        for binder in old:
            assert binder.over is not None
            length = len(binder.pattern) or dimension(binder.over, self.model) or 1
            parts = binder.pattern or (n.Bind(""),) * length
            by = [
                next(wanted, shift) if isinstance(part, n.Bind) else shift
                for part, shift in zip(
                    parts, _padded(self.of_set(binder.over, context)), strict=False
                )
            ]
            pairs = list(zip(binder.pattern, by, strict=False))
            pattern = tuple(
                p if isinstance(p, n.Bind) else self.value(p, shift, context) for p, shift in pairs
            )
            over = self.members(binder.over, by, context)
            moved = {part.name: shift for part, shift in pairs if isinstance(part, n.Bind)}
            context = _Context((*context.scope, binder), {**context.moved, **moved})
            condition = binder.condition and self.value(binder.condition, 0, context)
            new.append(replace(binder, pattern=pattern, over=over, condition=condition, bare=False))
        return tuple(new), context

    def any(self, old: n.Expr, by: Moves, context: _Context) -> n.Expr:
        """A set, a tuple or a single value."""
        if isinstance(old, n.Ref) and any(
            b.universe and old.name in b.names for b in context.scope
        ):
            return self.members(old, by, context)
        if self.is_set(old) and not (isinstance(old, n.Ref) and old.name in context.moved):
            return self.members(old, by, context)
        if isinstance(old, n.Tuple):
            pairs = zip(old.items, _padded(by), strict=False)
            return replace(old, items=tuple(self.value(i, shift, context) for i, shift in pairs))
        return self.value(old, next(_padded(by)), context)

    def value(self, old: n.Expr, by: int, context: _Context) -> n.Expr:
        match old:
            case n.Ref(name, ()) if name in context.moved:
                return plus(old, by - context.moved[name])
            case n.Ref(name) if name in self.model.quantities:
                own = next(_padded(self.of_value(self.model.quantities[name])))
                return plus(self.reference(old, context), by - own)
            case n.Compare(_, left, right):
                shifts = self.common(old, context)
                left, right = (self.any(side, shifts, context) for side in (left, right))
                return replace(old, left=left, right=right)
            case n.Call("defined", (n.Ref() as ref,)):
                return replace(old, args=(self.reference(ref, context),))
            case n.Call("card", (members,)):
                members = self.members(members, self.of_set(members, context), context)
                return plus(replace(old, args=(members,)), by)
            case n.Fold(_, binders, n.Expr() as body):
                binders, inner = self.binders(binders, context)
                return plus(replace(old, binders=binders, body=self.value(body, 0, inner)), by)
        new = map_children(old, lambda child: self.any(child, (), context))
        if isinstance(new, n.Add) and new != old and not self.model.reach(old) & self.model.varying:
            return _collected(new, by, old)
        return plus(new, by)

    def common(self, relation: n.Compare, context: _Context) -> list[int]:
        """What to add to both sides, so that `t > 1` becomes `t > 0` and not `t + 1 > 1`."""
        if self.is_set(relation.right):
            return self.of_set(relation.right, context)
        own = [
            self.natural(self.origins.of_member(side, context.scope))
            for side in (relation.left, relation.right)
        ]
        if own[0] == own[1] or is_whole_valued(relation.right, self.model, context.scope):
            return own[0]
        return []

    def reference(self, old: n.Ref, context: _Context) -> n.Ref:
        pairs = zip(old.subs, _padded(self.of_key(self.model.quantities[old.name])), strict=False)
        return replace(old, subs=tuple(self.value(sub, shift, context) for sub, shift in pairs))

    def members(self, old: n.Expr, by: Moves, context: _Context) -> n.Expr:
        first = next(_padded(by))
        match old:
            case n.Range(start, last, step):
                last, step = (
                    last and self.value(last, first, context),
                    step and self.value(step, 0, context),
                )
                return replace(old, first=self.value(start, first, context), last=last, step=step)
            case n.Interval(low, high):
                low, high = (self.value(end, first, context) for end in (low, high))
                return replace(old, low=low, high=high)
            case n.SetLiteral(items):
                return replace(old, items=tuple(self.any(item, by, context) for item in items))
            case n.Binary(op, left, right):
                cut = (dimension(left, self.model) or 0) if op == "cross" else 0
                left = self.members(left, by[:cut] if cut else by, context)
                return replace(old, left=left, right=self.members(right, by[cut:], context))
            case n.If(condition, then, n.Expr() as otherwise):
                arms = (self.members(arm, by, context) for arm in (then, otherwise))
                return n.If(self.value(condition, 0, context), *arms, span=old.span)
            case n.Fold(_, binders, None):
                key = [*by, *[0] * ((dimension(old, self.model) or 0) - len(by))]
                return replace(old, binders=self.binders(binders, context, key)[0])
            case n.Fold(_, binders, n.Expr() as body):
                binders, inner = self.binders(binders, context)
                return replace(old, binders=binders, body=self.any(body, by, inner))
            case n.Call("subsets", (members, *size)):
                # A bound subset keeps its members, so no arithmetic on sets is needed for it.
                size = [self.value(each, 0, context) for each in size]
                return replace(old, args=(self.members(members, (), context), *size))
            case n.Ref(name, ()) if name in context.moved:
                return self.moved_set(old, list(by))
        assert isinstance(old, n.Ref), old
        own = _padded(self.of_value(self.model.quantities[old.name]))
        length = dimension(old, self.model) or len(by)
        rest = [a - b for a, b, _ in zip(_padded(by), own, range(length), strict=False)]
        if any(rest) and isinstance(run := self.model.definition(old), n.Range | n.Interval):
            if not context.moved.keys() & self.model.reach(run):
                return self.members(run, by, _Context())
        return self.moved_set(self.reference(old, context), rest)

    def moved_set(self, members: n.Expr, by: list[int]) -> n.Expr:
        if not any(by):
            return members
        names = [next(self.fresh) for _ in by]
        parts = tuple(plus(n.Ref(name), shift) for name, shift in zip(names, by, strict=True))
        binder = n.Binder(tuple(map(n.Bind, names)), members)
        body = n.Tuple(parts) if len(parts) > 1 else parts[0]
        return n.Fold("setof", (binder,), body, span=members.span)
