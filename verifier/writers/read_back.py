"""Whether a text that we wrote was read back as the model that it was written from.

Two statements count as one if they are equal after the rewritings of `_plain`. Those keep the
meaning, so a misreading is never passed. They undo only what printing and reading may change.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from verifier.model import nodes as n
from verifier.model.domains import dimension
from verifier.model.findings import InputError, refusal
from verifier.model.model import Model
from verifier.model.values import INFINITY, Number, tidy
from verifier.model.walk import conjunction, free_names, map_children

_REALS = n.Interval(n.Num(-INFINITY), n.Num(INFINITY), low_open=True, high_open=True)


@dataclass(frozen=True, slots=True)
class Mismatch:
    """`lost` are statements of the model, and `gained` are statements of what was read back."""

    lost: list[n.Declaration]
    gained: list[n.Declaration]

    def __bool__(self) -> bool:
        return bool(self.lost or self.gained)

    def refusal(self, form: str, hint: str = "") -> InputError:
        first = (self.lost or self.gained)[0]
        message = f"{first.title} cannot be written in {form} so that it reads back the same"
        return refusal("unsupported", message, first.span if self.lost else None, hint)


def mismatch(model: Model, back: Model) -> Mismatch:
    """`index` statements do not count, since each binder has its set by now."""
    ours = [(_form(d, model), d) for d in model.declarations if d.kind != "index" and not d.broken]
    theirs = [(_form(d, back), d) for d in back.declarations if d.kind != "index"]
    return Mismatch(_without(ours, theirs), _without(theirs, ours))


def _without(
    these: list[tuple[object, n.Declaration]], those: list[tuple[object, n.Declaration]]
) -> list[n.Declaration]:
    left, found = Counter(form for form, _ in those), []
    for form, statement in these:
        left[form] -= 1
        if left[form] < 0:
            found.append(statement)
    return found


def _form(statement: n.Declaration, model: Model) -> object:
    binders, names = _binders(statement.binders, (), model)
    conditions = frozenset(
        condition
        for stated in statement.conditions
        for condition in _conditions(_plain(stated, names, model))
    )
    parts = (dimension(n.Ref(statement.name), model) or 1) if statement.is_set else 0
    body = statement.body and _plain(statement.body, names, model)
    is_optimised = statement is model.objective
    head = statement.kind, statement.name, statement.broken, is_optimised
    return head, binders, conditions, parts, body


def _conditions(condition: n.Node) -> Iterator[n.Node]:
    match condition:
        case n.Condition("in", n.Interval(low, high, low_open, high_open)):
            yield from _conditions(n.Condition(">" if low_open else ">=", low))
            yield from _conditions(n.Condition("<" if high_open else "<=", high))
        case n.Condition(">" | ">=", bound) if bound == _REALS.low:
            pass
        case n.Condition("<" | "<=", bound) if bound == _REALS.high:
            pass
        case n.Condition("in", n.SetLiteral((n.ZERO, n.ONE))):
            yield n.Condition("binary")
        case n.Condition("in", n.Range(n.Num(int(first)), None, second)) if second == n.Num(
            first + 1
        ):
            yield from (n.Condition("integer"), n.Condition(">=", n.Num(first)))
        case n.Condition("dimen"):
            pass
        case _:
            yield condition


def _binders(
    binders: tuple[n.Binder, ...], names: tuple[str, ...], model: Model
) -> tuple[tuple[n.Binder, ...], tuple[str, ...]]:
    """Each index is called by its depth, and each filter stands as early as it can.

    `names` are the indices in scope, the outermost first.
    """
    heads: list[n.Binder] = []
    filters: list[list[n.Expr]] = []
    for binder in binders:
        over = binder.over and _plain(binder.over, names, model)
        parts = binder.pattern or (n.Bind(""),) * (dimension(binder.over, model) or 1)
        pattern, outer = list[n.Expr](), names
        for part in parts:
            if isinstance(part, n.Bind):
                pattern.append(n.Bind(_index(len(names))))
                names = (*names, part.name)
            else:
                pattern.append(_plain(part, outer, model))
        heads.append(n.Binder(tuple(pattern), over))
        filters.append([])
        for test in _items(
            "and", _plain(binder.condition, names, model) if binder.condition else None
        ):
            needed = (at for at, head in enumerate(heads) if free_names(test) & set(head.names))
            filters[max(needed, default=0)].append(test)
    pairs = zip(heads, filters, strict=True)
    return tuple(replace(head, condition=conjunction(own)) for head, own in pairs), names


def _index(depth: int) -> str:
    return f"\0{depth}"


def _items(op: str, formula: n.Expr | None) -> tuple[n.Expr, ...]:
    if isinstance(formula, n.Logic) and formula.op == op:
        return formula.items
    return (formula,) if formula else ()


def _plain(node: Any, names: tuple[str, ...], model: Model) -> Any:
    match node:
        case n.Ref(name, ()) if name in names:
            return n.Ref(_index(len(names) - 1 - names[::-1].index(name)))
        case n.Fold(op, (), n.Expr()):
            once = n.Binder((), n.SetLiteral((n.ONE,)))
            return _plain(replace(node, binders=(once,)), names, model)
        case n.Fold(op, binders, body):
            binders, inner = _binders(binders, names, model)
            if body:
                return n.Fold(op, binders, _plain(body, inner, model))
            indices = tuple(n.Ref(name) for binder in binders for name in binder.names)
            return n.Fold(op, binders, indices[0] if len(indices) == 1 else n.Tuple(indices))
    return _rewritten(map_children(node, lambda child: _plain(child, names, model)))


def _rewritten(node: n.Node) -> n.Node:
    """One step, on a node whose children are plain."""
    match node:
        case n.Neg(n.Num(value)):
            return n.Num(-value)
        case n.Neg(n.Add(terms)):
            return _sum([_negated(term) for term in terms])
        case n.Neg(n.Neg(operand)):
            return operand
        case n.Add(terms):
            return _sum([p for t in terms for p in (t.terms if isinstance(t, n.Add) else (t,))])
        case n.Binary("/", n.Num(int(top)), n.Num(int(bottom))) if bottom:
            return n.Num(tidy(Fraction(top, bottom)))
        case n.Binary("less", left, right):
            return n.Call("max", (_expr(n.Add((left, _negated(right)))), n.ZERO))
        case n.Between(op, left, middle, right):
            return n.Logic("and", (n.Compare(op, left, middle), n.Compare(op, middle, right)))
        case n.Logic("and" | "or" as op, items):
            items = tuple(part for item in items for part in _items(op, item))
            if not items:
                return n.Compare("=", n.ZERO, n.ZERO if op == "and" else n.ONE)
            return n.Logic(op, items) if items[1:] else items[0]
        case n.Range(first, last, step):  # print gives the second member, and not the step
            return n.Range(first, last, _cancelled(_expr(n.Add((first, step or n.ONE)))))
    return node


def _expr(node: n.Expr) -> n.Expr:
    found = _rewritten(node)
    assert isinstance(found, n.Expr)
    return found


def _negated(term: n.Expr) -> n.Expr:
    return _expr(n.Neg(term))


def _sum(terms: list[n.Expr]) -> n.Expr:
    """With its finite numbers added up, at the end."""
    constant: Number = 0
    others = []
    for term in terms:
        if isinstance(term, n.Num) and abs(term.value) != INFINITY:
            constant += term.value
        else:
            others.append(term)
    if constant or not others:
        others.append(n.Num(tidy(constant)))
    return n.Add(tuple(others)) if others[1:] else others[0]


def _cancelled(total: n.Expr) -> n.Expr:
    kept: list[n.Expr] = []
    for term in reversed(total.terms if isinstance(total, n.Add) else (total,)):
        if _negated(term) in kept:
            kept.remove(_negated(term))
        else:
            kept.append(term)
    return _sum(sorted(kept, key=repr))
