"""What is known of the sets of a formulation: which lies within which, and which are ranges."""

from dataclasses import dataclass, field
from functools import reduce

from verifier.model import nodes as n
from verifier.model.domains import literal
from verifier.model.kinds import Scope, binding
from verifier.model.rewrite import substituted
from verifier.model.values import Number
from verifier.model.walk import free_names


def offset(expr: n.Expr | None) -> tuple[tuple[n.Expr, ...], Number]:
    """`n + 1` as the terms that are no numerals, and the sum of those that are."""
    terms = expr.terms if isinstance(expr, n.Add) else (expr,) if expr else ()
    rest = tuple(term for term in terms if literal(term) is None)
    return rest, sum(literal(term) or 0 for term in terms)


def shifted(expr: n.Expr, by: Number) -> n.Expr:
    rest, constant = offset(expr)
    constant += by
    numeral = n.Num(constant) if constant >= 0 else n.Neg(n.Num(-constant))
    terms = (*rest, numeral) if constant or not rest else rest
    return terms[0] if len(terms) == 1 else n.Add(terms)


def at_most(low: n.Expr | None, high: n.Expr | None) -> bool | None:
    """None if the two differ by more than a numeral. A size counts as large."""
    (ours, a), (theirs, b) = offset(low), offset(high)
    if ours == theirs:
        return a <= b
    return bool(theirs) if not ours or not theirs else None


def product(sets: list[n.Expr]) -> n.Expr:
    return reduce(lambda left, right: n.Binary("cross", left, right), sets)


def factors(members: n.Expr) -> list[n.Expr]:
    if isinstance(members, n.Binary) and members.op == "cross":
        return factors(members.left) + factors(members.right)
    return [members]


@dataclass
class Sets:
    """`names` are all sets. One with neither a definition nor a universe is abstract."""

    names: set[str]
    definitions: dict[str, n.Declaration]
    universes: dict[str, n.Expr] = field(default_factory=dict)
    made_up: set[str] = field(default_factory=set)

    def is_abstract(self, members: n.Expr | None) -> bool:
        return (
            isinstance(members, n.Ref)
            and members.name in self.names
            and members.name not in self.definitions
            and members.name not in self.universes
        )

    def define(self, name: str, members: n.Expr) -> None:
        self.definitions[name] = n.Declaration(
            "local", name, (), members, is_set=True, assumed=True
        )

    def hull(self, members: n.Expr, scope: Scope = ()) -> n.Expr:
        """The set without what is taken away from it."""
        match members:
            case n.Binary("diff" | "inter", left, _) | n.Call("subsets", (left, *_)):
                return self.hull(left, scope)
            case n.Binary("cross" | "union" as op, left, right):
                return n.Binary(op, self.hull(left, scope), self.hull(right, scope))
            case n.Fold("setof", binders, body) if all(b.over for b in binders):
                names = tuple(n.Ref(name) for binder in binders for name in binder.names)
                if body is None or body == n.Tuple(names) or (body,) == names:
                    return product([self.hull(b.over, scope) for b in binders if b.over])
            case n.Ref(name, ()) if (bound := binding(name, scope)) and bound[0].over:
                return self.hull(bound[0].over, bound[2])
        return members

    def parent(self, members: n.Expr) -> n.Expr | None:
        """A set that is known to hold a named one."""
        if not isinstance(members, n.Ref):
            return None
        if not (local := self.definitions.get(members.name)):
            return self.universes.get(members.name)
        indices = [name for binder in local.binders for name in binder.names]
        return self.hull(substituted(local.formula, dict(zip(indices, members.subs, strict=False))))

    def lineage(self, members: n.Expr) -> list[n.Expr]:
        found = [members]
        while len(found) < 10 and (parent := self.parent(found[-1])):
            found.append(parent)
        return found

    def as_range(self, members: n.Expr | None) -> n.Range | None:
        """The range that a set is, not one that merely holds it."""
        for _ in range(10):
            local = self.definitions.get(members.name) if isinstance(members, n.Ref) else None
            if not local or local.binders:
                break
            members = local.body
        return members if isinstance(members, n.Range) and not members.step else None

    def within(self, inner: n.Expr, outer: n.Expr, depth: int = 0) -> bool:
        if inner == outer:
            return True
        if depth > 6:
            return False
        match inner, outer:
            case n.Binary("union", left, right), _:
                return all(self.within(part, outer, depth + 1) for part in (left, right))
            case _, n.Binary("union", left, right) if any(
                self.within(inner, part, depth + 1) for part in (left, right)
            ):
                return True
            case n.Range(first, last), n.Range(low, high, None):
                return bool(at_most(low, first) and at_most(last, high))
            case n.SetLiteral(items), n.Range(low, high, None):
                return all(at_most(low, item) and at_most(item, high) for item in items)
            case n.SetLiteral(items), n.SetLiteral(others):
                return set(items) <= set(others)
            case _, n.Ref(name, ()) if (local := self.definitions.get(name)) and (
                self.hull(local.formula) == local.formula
                and self.within(inner, local.formula, depth + 1)
            ):
                return True
        parent = self.parent(inner)
        return parent is not None and self.within(parent, outer, depth + 1)

    def cover(self, one: n.Expr, other: n.Expr) -> n.Expr:
        """A set that holds both."""
        if self.within(other, one):
            return one
        for wider in self.lineage(other):
            if self.within(one, wider):
                return wider
        ours, theirs = self.as_range(one), self.as_range(other)
        if isinstance(other, n.SetLiteral) and len(other.items) == 1:
            theirs = n.Range(other.items[0], other.items[0])
        if ours and theirs:
            lower, higher = at_most(ours.first, theirs.first), at_most(theirs.last, ours.last)
            is_word = isinstance(theirs.first, n.Sym)
            if lower is not None and higher is not None and not is_word:
                return n.Range((ours if lower else theirs).first, (ours if higher else theirs).last)
        return n.Binary("union", one, other)

    def depends_on(self, members: n.Expr, name: str) -> bool:
        seen, todo = set[str](), [members]
        while todo:
            for found in free_names(todo.pop()) - seen:
                seen.add(found)
                local = self.definitions.get(found)
                todo += filter(None, (local.body if local else None, self.universes.get(found)))
        return name in seen
