"""One normal form of expressions and rows, which is the same however they are spelled.

| function | gives | which ignores |
| --- | --- | --- |
| `form_of` | a `Form`: a polynomial in atoms | brackets, order, and how sums are split or nested |
| `row_of` | a `Row`: `form op 0` | also the sides of the terms, and a numeric factor |
| `key_of` | a text, for any node or statement | also the order of `and`, `or`, `min` and `max` |

All three ignore the names of bound indices and the order in which a sum binds them, and they look
into subscripts and filters: `x[1 + t]` is `x[t + 1]`, and `i < j` is `j > i`.

The guarantee goes one way. Two expressions with one form have the same value wherever both have a
finite value. One may have a value where the other has none, since terms cancel and factors leave a
sum that may be empty. Two with different forms may still be equal.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from itertools import chain, groupby, islice, permutations, product
from typing import TypeAlias

from verifier.model import nodes as n
from verifier.model.polynomials import UNIT, Atom, Form, Monomial
from verifier.model.walk import free_names, slots

# What a name or a call stands for, such as `Model.definition`. It returns any other node as it is.
Definitions: TypeAlias = Callable[[n.Expr], n.Node | None]

_MOST_TERMS = 10_000  # of a product that is multiplied out; a larger one stays an atom
_MOST_POWER = 4
_MOST_ORDERS = 24  # in which the binders over one set are tried


@dataclass(frozen=True)
class Row:
    """`form op 0`, where `op` is `<=`, `<`, `=` or `!=`.

    The coefficients are whole, and have no common divisor.
    """

    form: Form
    op: str

    def tree(self) -> n.Compare:
        """With no minus sign on either side, and a side that is only a number on the right."""
        left, right = self.form.sides()
        if left.number is not None and right.number is None:
            turned = {"<=": ">=", "<": ">"}.get(self.op, self.op)
            return n.Compare(turned, right.tree(), left.tree())
        return n.Compare(self.op, left.tree(), right.tree())


def form_of(expr: n.Expr, definitions: Definitions | None = None, *, expand: bool = True) -> Form:
    """Without `expand`, only `+` and `-` are read, and each product or sum is an atom."""
    return _Scope(definitions, expand).form(expr)


def row_of(comparison: n.Compare, definitions: Definitions | None = None) -> Row:
    """Of a comparison by one of `ORDERINGS`."""
    return _Scope(definitions).row(comparison)


def key_of(node: n.Node, definitions: Definitions | None = None) -> str:
    """Of a constraint or an objective, it holds what the statement says and not its name."""
    scope = _Scope(definitions)
    match node:
        case n.Declaration("constraint", _, binders, n.Expr() as body):
            return scope.key(n.Fold("forall", binders, body) if binders else body)
        case n.Declaration("minimize" | "maximize" as sense, _, (), n.Expr() as cost):
            return f"{sense} {scope.key(cost)}"
    return scope.key(node)


@dataclass(frozen=True)
class _Scope:
    """`labels` has the key of each bound index. `depth` counts the labels that are taken."""

    definitions: Definitions | None = None
    expand: bool = True
    labels: Mapping[str, str] = field(default_factory=dict)
    depth: int = 0

    def binding(self, names: Sequence[str]) -> "_Scope":
        labels = {name: f"#{self.depth + at}" for at, name in enumerate(names)}
        return replace(self, labels={**self.labels, **labels}, depth=self.depth + len(names))

    def form(self, expr: n.Expr) -> Form:
        match expr:
            case n.Num(value) if not isinstance(value, float):
                return Form.of(value)
            case n.Neg(operand):
                return -self.form(operand)
            case n.Add(terms):
                return Form.total(map(self.form, terms))
            case n.Binary("*" | "/" | "^") if self.expand:
                if (found := self._multiplied(expr)) is not None:
                    return found
            case n.Fold("sum", binders, n.Expr() as body) if self.expand:
                inner = self.binding([name for binder in binders for name in binder.names])
                terms_inside = inner.form(body).terms.items()
                return Form.collected((self._summed(expr, m), c) for m, c in terms_inside)
            case n.Ref() | n.Call() if meaning := self._meaning(expr):
                return self.form(meaning)
        return Form.of(Atom(self._structure(expr), expr))

    def row(self, comparison: n.Compare) -> Row:
        form, op = self.form(comparison.left) - self.form(comparison.right), comparison.op
        if op in (">=", ">"):
            form, op = -form, op.replace(">", "<")
        if op in ("=", "!=") and form and form.terms[form.leading] < 0:
            form = -form
        return Row(form * (1 / form.content), op)

    def key(self, node: n.Node) -> str:
        return self.form(node).key if isinstance(node, n.Expr) else self._structure(node)

    def _meaning(self, expr: n.Expr) -> n.Expr | None:
        """The definition, unless an index hides the name or one that the definition uses."""
        found = self.definitions(expr) if self.definitions else None
        if found is expr or not isinstance(found, n.Expr):
            return None
        return (
            found if self.labels.keys().isdisjoint(free_names(expr) | free_names(found)) else None
        )

    def _multiplied(self, expr: n.Binary) -> Form | None:
        left, right = self.form(expr.left), self.form(expr.right)
        if expr.op == "^":
            power = right.number
            if not isinstance(power, int) or not 0 < power <= _MOST_POWER:
                return None
            is_small = len(left.terms) ** power <= _MOST_TERMS
            return reduce(Form.__mul__, [left] * power) if is_small else None
        if expr.op == "/":
            if not right:
                return None
            right = _reciprocal(right, expr.right)
        sizes = len(left.terms), len(right.terms)
        return left * right if min(sizes) <= 1 or math.prod(sizes) <= _MOST_TERMS else None

    def _summed(self, fold: n.Fold, summand: Monomial) -> Monomial:
        """The sum of one product, as the factors that do not vary times the sums of the others."""
        bound = {name for binder in fold.binders for name in binder.names}
        inside = [each for each in summand.powers if each[0].mentions(bound)]
        # An atom's key depends on the depth at which it was made, so those that leave get new ones.
        outside = [
            (self._again(atom), power) for atom, power in summand.powers if not atom.mentions(bound)
        ]
        sums = []
        for binders in _linked(fold.binders, [atom for atom, _ in inside]):
            names = {name for binder in binders for name in binder.names}
            own = Monomial.of(each for each in inside if each[0].mentions(names))
            written = replace(fold, binders=binders, body=own.tree())
            sums.append(self._again(Atom("", fold if written == fold else written, own)))
        return Monomial.of([*outside, *((atom, 1) for atom in sums)])

    def _again(self, atom: Atom) -> Atom:
        """The atom with the key that it has in this scope."""
        if atom.summand is None:
            return replace(atom, key=self.key(atom.expr))
        assert isinstance(atom.expr, n.Fold)
        match atom.expr.binders:
            case (n.Binder(pattern, n.Expr() as over, None) as only,) if atom.summand == UNIT:
                if len(pattern) == len(only.names):
                    return Atom(self._structure(n.Call("card", (over,))), atom.expr, UNIT)
        return replace(atom, key=self._pooled("sum", atom.expr.binders, atom.summand))

    def _structure(self, node: n.Node) -> str:
        """The key of a node that is no arithmetic."""
        match node:
            case n.Ref(name, ()):
                return self.labels.get(name) or repr(name)
            case n.Ref(name, subs):
                return f"{name!r}[{','.join(map(self.key, subs))}]"
            case n.Compare(op) if op in n.ORDERINGS:
                row = self.row(node)
                return f"({row.form.key}{row.op}0)"
            case n.Between(op, left, middle, right):
                both = n.Compare(op, left, middle), n.Compare(op, middle, right)
                return self._structure(n.Logic("and", both))
            case n.Logic("and", _):
                return f"and({','.join(sorted(map(self.key, conjuncts(node))))})"
            case n.Logic("or" as name, items) | n.Call("min" | "max" as name, items):
                return f"{name}({','.join(sorted(map(self.key, items)))})"
            case n.Fold(
                "forall" | "exists" | "min" | "max" | "prod" as op, binders, n.Expr() as body
            ):
                return self._pooled(op, binders, Monomial.of([(Atom("body", body), 1)]))
        parts, scope = [], self
        for slot in slots(type(node)):  # type: ignore[arg-type]
            value = getattr(node, slot)
            if isinstance(node, n.Binder) and slot == "condition":
                scope = scope.binding(node.names)
            for item in value if type(value) is tuple else (value,):
                if isinstance(item, n.Bind):
                    parts.append("#")
                else:
                    parts.append(scope.key(item) if isinstance(item, n.Node) else repr(item))
                if isinstance(item, n.Binder):
                    scope = scope.binding(item.names)
            parts.append(";")
        return f"{type(node).__name__}({' '.join(parts)})"

    def _pooled(self, op: str, binders: tuple[n.Binder, ...], body: Monomial) -> str:
        """The key of a fold whose value does not depend on the order of its members.

        Its binders, and those of the sums inside a sum, are one pool of memberships and filters.
        The key is the least over the ways to number their indices.
        """
        pool = _Pool()
        pool.add(binders, body, {})
        blind = dict.fromkeys(range(pool.count), "#")
        sets = [pool.membership(at, self, blind) for at in range(len(pool.binders))]
        ranked = sorted(range(len(sets)), key=sets.__getitem__)
        ties = [list(tied) for _, tied in groupby(ranked, key=sets.__getitem__)]
        choices = product(*(islice(permutations(tied), _MOST_ORDERS) for tied in ties))
        return op + min(pool.key(chain(*order), self) for order in islice(choices, _MOST_ORDERS))


_Slots: TypeAlias = Mapping[str, int]  # for each index in sight, its number in the pool


@dataclass
class _Pool:
    """Each part comes with the indices that it sees, since an inner one can hide an outer one."""

    binders: list[tuple[n.Binder, _Slots, _Slots]] = field(default_factory=list)  # before, after
    factors: list[tuple[Atom, int, _Slots]] = field(default_factory=list)
    count: int = 0

    def add(self, binders: tuple[n.Binder, ...], body: Monomial, seen: _Slots) -> None:
        for binder in binders:
            own = {name: self.count + at for at, name in enumerate(binder.names)}
            self.binders.append((binder, seen, seen := {**seen, **own}))
            self.count += len(binder.names)
        for atom, power in body.powers:
            if atom.summand is not None and isinstance(atom.expr, n.Fold) and power == 1:
                self.add(atom.expr.binders, atom.summand, seen)
            else:
                self.factors.append((atom, power, seen))

    def _scope(self, outer: _Scope, seen: _Slots, labels: Mapping[int, str]) -> _Scope:
        own = {name: labels[slot] for name, slot in seen.items()}
        return replace(outer, labels={**outer.labels, **own}, depth=outer.depth + self.count)

    def membership(self, at: int, outer: _Scope, labels: Mapping[int, str]) -> str:
        binder, before, after = self.binders[at]
        scope = self._scope(outer, before, labels)
        parts = (
            "new" + labels[after[part.name]] if isinstance(part, n.Bind) else scope.key(part)
            for part in binder.pattern
        )
        return f"({','.join(parts)}) in {binder.over and scope.key(binder.over)}"

    def key(self, order: Iterable[int], outer: _Scope) -> str:
        in_order = (self.binders[at] for at in order)
        numbers = [after[name] for binder, _, after in in_order for name in binder.names]
        labels = {slot: f"#{outer.depth + at}" for at, slot in enumerate(numbers)}
        members = (self.membership(at, outer, labels) for at in range(len(self.binders)))
        filters = {
            self._scope(outer, after, labels).key(test)
            for binder, _, after in self.binders
            for test in conjuncts(binder.condition)
        }
        body = Monomial.of(
            (Atom(self._scope(outer, seen, labels).key(atom.expr), atom.expr), power)
            for atom, power, seen in self.factors
        )
        return f"{{{','.join(sorted(members))}|{','.join(sorted(filters))}}}({body.key})"


def _reciprocal(divisor: Form, written: n.Expr) -> Form:
    if len(divisor.terms) > 1:
        return Form({Monomial.of([(Atom(divisor.key, written), -1)]): 1})
    ((monomial, factor),) = divisor.terms.items()
    inverse = Monomial.of((atom, -power) for atom, power in monomial.powers)
    return Form.collected([(inverse, 1 / Fraction(factor))])


def _linked(binders: tuple[n.Binder, ...], factors: list[Atom]) -> list[tuple[n.Binder, ...]]:
    """The binders in groups, so that no set, filter or factor has indices of two groups."""
    names = [name for binder in binders for name in binder.names]
    if len(set(names)) < len(names):
        return [binders]  # one index hides another
    links = [free_names(binder) | set(binder.names) for binder in binders]
    links += [free_names(atom.expr) for atom in factors]
    group = list(range(len(binders)))
    for at, link in enumerate(links):
        met = {group[k] for k, b in enumerate(binders) if k == at or not link.isdisjoint(b.names)}
        group = [min(met) if each in met else each for each in group]
    return [
        tuple(binder for binder, own in zip(binders, group, strict=True) if own == each)
        for each in sorted(set(group))
    ]


def conjuncts(condition: n.Expr | None) -> Iterator[n.Expr]:
    """The tests that must all be true for the condition to be."""
    match condition:
        case n.Logic("and", items):
            for item in items:
                yield from conjuncts(item)
        case n.Between(op, left, middle, right):
            yield from (n.Compare(op, left, middle), n.Compare(op, middle, right))
        case n.Expr():
            yield condition
