"""The inputs of a model, found from the data that its statements use.

A constant subscript names a field, as in `data["cost"]`, unless the same place is also
subscripted by an index. An input is declared wherever the code reads it, or on a larger set.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from verifier.model import nodes as n
from verifier.model.nodes import Declaration, Expr
from verifier.model.source import Span
from verifier.model.values import Members, Table, is_number
from verifier.model.walk import N, free_names, map_children, walk
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.literals import LENGTH, MEMBERS, matches
from verifier.readers.python.provenance import Kind, Provenance
from verifier.readers.python.recipes import shortened
from verifier.readers.python.records import Declared, Place
from verifier.readers.python.sharing import SharedSets
from verifier.readers.python.state import Reading
from verifier.readers.python.values import UNKNOWN, Origin

Steps = tuple[Expr | None, ...]  # None for a subscript of the input
Scope = tuple[n.Binder, ...]
INPUT = "p#"
_LABELS = ((n.Sym(".index"),), (n.Sym(".nodes"),), (n.Sym(".edges"),))
_SAME_TABLE = (n.Sym(".loc"), n.Sym(".at"))
_SILENT_FIELDS = {".loc", ".iloc", ".at", ".iat", ".values", ".shape", ".index"}


@dataclass(eq=False)
class Input:
    name: str
    origin: Origin
    steps: Steps
    span: Span | None
    uses: list[tuple[tuple[Expr, ...], Scope]] = field(default_factory=list)

    @property
    def is_set(self) -> bool:
        return self.steps[-1:] == (MEMBERS,)

    @property
    def is_length(self) -> bool:
        return self.steps[-1:] == (LENGTH,)

    @property
    def path(self) -> Steps:
        return self.steps[:-1] if self.is_set or self.is_length else self.steps

    @property
    def shape(self) -> Place:
        return self.origin.site, tuple(x if isinstance(x, n.Sym) else None for x in self.path)


class Inputs:
    def __init__(self, r: Reading, statements: Sequence[Declaration], shared: SharedSets) -> None:
        self.r, self.shared = r, shared
        self.found: dict[tuple[str, Steps], Input] = {}
        self.by_name: dict[str, Input] = {}
        references = list(self._references(statements))
        self.slots: set[tuple[str, Steps]] = set()
        for depth in range(max((len(ref.subs) for ref in references), default=0)):
            self._find_slots([ref for ref in references if len(ref.subs) > depth], depth)

    def _references(self, nodes: Sequence[n.Node]) -> Iterator[n.Ref]:
        """Also those in what is declared of the data that is used."""
        r, seen, todo = self.r, set[str](), list(nodes)
        while todo:
            for node in walk(todo.pop()):
                if isinstance(node, n.Ref) and node.name in r.sources.origins:
                    yield node
                    if (site := r.sources.origins[node.name].site) not in seen:
                        seen.add(site)
                        todo += [
                            _as_declaration(x)
                            for place, x in r.sources.declared.items()
                            if place[0] == site
                        ]

    def _find_slots(self, references: list[n.Ref], depth: int) -> None:
        siblings: dict[tuple[str, Steps], list[n.Ref]] = {}
        for ref in references:
            siblings.setdefault((ref.name, self._steps(ref.name, ref.subs[:depth])), []).append(ref)
        for (name, before), refs in siblings.items():
            own = [ref for ref in refs if not _is_field(ref.subs[depth])]
            site = self.r.sources.origins[name].site
            titled = any((site, (*before, ref.subs[depth])) in self.r.symbols.inputs for ref in own)
            alike = len({len(ref.subs) for ref in own}) == 1 and not titled
            numbers = (
                alike
                and all(isinstance(ref.subs[depth], n.Num) for ref in own)
                and None not in before
            )
            declared = any(
                (found := self.r.sources.declared.get((site, before[:cut])))
                and len(s.indices(found.frames)) > depth - cut
                for cut in range(depth + 1)
            )
            if (
                declared
                or any(not t.is_constant(ref.subs[depth]) for ref in own)
                or (
                    numbers
                    and all(len(ref.subs) == depth + 1 for ref in own)
                    and ".shape" not in str(before)
                )
            ):
                self.slots.add((name, before))

    def _steps(self, name: str, subs: tuple[Expr, ...]) -> Steps:
        steps: Steps = ()
        for sub in subs:
            steps += (None if (name, steps) in self.slots and not _is_field(sub) else sub,)
        return steps

    def rewritten(self, node: N) -> N:
        """With references to inputs in place of those to data."""
        if self.r.sources.origins.keys().isdisjoint(free_names(node)):
            return node
        result: Any = map_children(node, self.rewritten)
        if not isinstance(node, n.Ref) or node.name not in self.r.sources.origins:
            return result  # type: ignore[no-any-return]
        steps = self._steps(node.name, node.subs)
        if (node.name, steps) not in self.found:
            origin = self.r.sources.origins[node.name]
            span = origin.span if origin.literal is not UNKNOWN else node.span or origin.span
            found = Input(self.r.fresh(INPUT), origin, steps, span)
            self.found[node.name, steps] = self.by_name[found.name] = found
        subs = tuple(sub for sub, step in zip(result.subs, steps, strict=True) if step is None)
        return n.Ref(self.found[node.name, steps].name, subs, span=node.span)  # type: ignore[return-value]

    def forget(self, name: str) -> None:
        found = self.by_name.pop(name)
        del self.found[found.origin.name, found.steps]

    def declared(self, found: Input) -> Declared | None:
        fields = found.path
        while fields and fields[-1] is None:
            fields = fields[:-1]
        declared = self.r.sources.declared.get((found.origin.site, fields))
        fits = declared and len(s.indices(declared.frames)) == len(found.path) - len(fields)
        return declared if fits and not found.is_length else None

    def declarations(self, statements: Sequence[Declaration]) -> list[Declaration]:
        """`statements` have been rewritten."""
        stated: dict[str, Declaration] = {}
        while pending := [
            x for x in self.by_name.values() if x.name not in stated and self.declared(x)
        ]:
            for found in pending:
                declaration = _as_declaration(self.declared(found) or Declared())
                stated[found.name] = self.rewritten(self.shared.applied(declaration))
        for statement in (*statements, *stated.values()):
            for node, scope in t.with_scopes(statement):
                if isinstance(node, n.Ref) and node.name in self.by_name:
                    wider = _without_filters_on(node.name, _over_universes(scope))
                    self.by_name[node.name].uses.append((node.subs, wider))
        result = []
        for found in self.by_name.values():
            declaration = stated.get(found.name) or Declaration(
                "input", "", self._binders(found), assumed=True
            )
            made_up = found.is_length or (found.is_set and self._has_values(found))
            conditions = declaration.conditions
            width = self.r.uses.set_widths.get(found.shape, 1)
            if found.is_length:
                conditions = (n.Condition("integer"), n.Condition(">=", n.ZERO))
            elif found.is_set and not conditions and width > 1:
                conditions = (n.Condition("dimen", n.Num(width)),)
            assumed = declaration.assumed and bool(made_up or declaration.binders)
            result.append(
                replace(
                    declaration,
                    name=found.name,
                    conditions=conditions,
                    is_set=found.is_set,
                    span=found.span,
                    assumed=assumed,
                )
            )
        return result

    def extents(self) -> dict[str, set[str]]:
        """For each input, those that are its lengths or its keys."""
        sizes = [x for x in self.by_name.values() if x.is_set or x.is_length]
        return {
            name: {
                x.name
                for x in sizes
                if x.origin is found.origin and found.steps[: len(x.steps)] == (*x.path, None)
            }
            for name, found in self.by_name.items()
        }

    def _has_values(self, keys: Input) -> bool:
        return any(
            other.origin is keys.origin and other.steps[: len(keys.steps)] == (*keys.path, None)
            for other in self.by_name.values()
        )

    def _binders(self, found: Input) -> Scope:
        width = found.steps.count(None)
        frames: list[s.Loop] = []
        while (at := len(s.indices(frames))) < width:
            ranges = [self._range(found, subs, scope, at, frames) for subs, scope in found.uses]
            length = max(size for _, size in ranges)
            if any(size != length for _, size in ranges):
                ranges = [
                    (_image(found.name, subs[at : at + length], scope), length)
                    for subs, scope in found.uses
                ]
            names = tuple(
                self.r.index(t.index_name(sub) or "") for sub in found.uses[0][0][at : at + length]
            )
            frames.append(s.Loop(names, _hull([self.shared.applied(x) for x, _ in ranges])))
        return s.binders(frames)

    def _range(
        self, found: Input, subs: tuple[Expr, ...], scope: Scope, at: int, earlier: list[s.Loop]
    ) -> tuple[Expr, int]:
        """A set that holds what one use reads from this subscript on, and its width."""
        known = {
            str(t.index_name(sub)): n.Ref(own)
            for sub, own in zip(subs, s.indices(earlier), strict=False)
            if t.index_name(sub)
        }
        bound = {name for binder in scope for name in binder.names}
        for binder in reversed(scope):
            own, over = tuple(map(n.Ref, binder.names)), binder.over
            if over is None or found.name in free_names(over):
                continue
            if isinstance(over, n.Range) and not over.step and t.gap(subs[at], own[0]) is not None:
                break
            if subs[at : at + len(own)] == own and (t.indices_in(over) & bound) <= known.keys():
                return t.put(over, known), len(own)
        low, high = _extreme(subs[at], scope, -1), _extreme(subs[at], scope, 1)
        if (
            low
            and high
            and t.indices_in(subs[at])
            and found.name not in free_names(n.Add((low, high)))
        ):
            return n.Range(low, high), 1
        return _image(found.name, subs[at : at + 1], scope), 1

    def title(self, found: Input) -> str:
        titles, site = self.r.symbols.inputs, found.origin.site
        if own := titles.get((site, found.steps)):
            return own
        parts: list[str] = []
        for cut in reversed(range(len(found.path) + 1)):
            if own := titles.get((site, found.path[:cut])):
                parts.insert(0, own)
                break
            step = found.path[cut - 1] if cut else None
            if isinstance(step, n.Sym) and step.text not in _SILENT_FIELDS:
                parts.insert(0, "".join(x if x.isalnum() else "_" for x in step.text.lstrip(".")))
                break
            if isinstance(step, n.Num) or step == n.Sym(".index"):
                parts.insert(
                    0, "index" if isinstance(step, n.Sym) else str(t.plain(step or n.ZERO))
                )
        else:
            written = re.match(r"(?:\w+\.)*([^\W\d]\w*)[\[(]", found.origin.span.text)
            parts.insert(0, written[1] if written else f"value_{found.origin.span.line}")
        name = "_".join(parts)
        if found.is_length:
            return f"len_{name}"
        return f"{name}_keys" if found.is_set and self._has_values(found) else name

    def provenance(self, found: Input) -> Provenance:
        """`table.cost[i]`, `table["cost"][i]` and `table.loc[i, "cost"]` are one."""
        origin, steps = found.origin, [x for x in found.path if x not in _SAME_TABLE]
        words = [x.text.lstrip(".") for x in steps if isinstance(x, n.Sym)]
        if not words and steps.count(None) > 1 and len(steps) < len(found.path):
            words = ["loc"]  # `table[i][j]` has the column first
        places = [x and t.plain(x) for x in steps if not isinstance(x, n.Sym)]
        kind: Kind = "argument" if origin.given else "loaded"
        if origin.computed or (origin.literal is not UNKNOWN and not origin.given):
            kind = "computed" if origin.computed else "literal"
        owners = (
            (origin.site, found.path[:cut])
            for cut in range(len(found.path) + 1)
            if not any(isinstance(x, n.Sym) for x in found.path[cut:])
        )
        parameter = next(filter(None, map(self.r.symbols.parameters.get, owners)), "")
        extent: Any = "len" if found.is_length else "keys" if found.is_set else ""
        root = origin.recipe
        if kind == "literal" and isinstance(origin.literal, tuple):  # the values count
            root = shortened(repr(list(origin.literal)))
        return Provenance(
            kind,
            root,
            (*words, *places),
            extent,
            parameter,
            found.shape in self.r.uses.whole,
        )

    def may_repeat(self, found: Input) -> bool:
        """Whether it is a list that we read as a set, with nothing to show that it is one."""
        uses = self.r.uses.kinds.get(found.shape, set())
        is_list = (
            found.path[-1:] not in _LABELS
            and "looped" in uses
            and uses.isdisjoint(("mapping", "distinct"))
        )
        return found.is_set and is_list and found.origin.literal is UNKNOWN

    def is_computed(self, found: Input) -> bool:
        """Also where one table is read in two ways, which as inputs would be free to differ."""
        if found.origin.computed or found.origin.literal is not UNKNOWN:
            return found.origin.computed
        for other in self.by_name.values():
            if (
                other is not found
                and other.origin is found.origin
                and not (found.is_set or found.is_length or other.is_set or other.is_length)
            ):
                if other.steps[: len(found.steps)] == found.steps or _fields(other) == _fields(
                    found
                ):
                    return True
        return False

    def values(self, found: Input) -> Table | None:
        """The entries that the file writes out, or None if it does not."""
        if found.origin.literal is UNKNOWN:
            return None
        table = {
            key: int(x) if isinstance(x, bool) else x
            for key, x in matches(found.origin.literal, found.steps)
        }
        return {key: x for key, x in table.items() if is_number(x) or isinstance(x, str | Members)}


def _fields(found: Input) -> set[Expr]:
    return {
        x
        for x in found.steps
        if x and not (isinstance(x, n.Sym) and x.text in _SILENT_FIELDS - {".shape", ".index"})
    } | {n.Num(len([x for x in found.steps if x is None]) + 10**6)}


def _is_field(step: Expr) -> bool:
    return isinstance(step, n.Sym) and step.text.startswith(".")


def _as_declaration(declared: Declared) -> Declaration:
    return Declaration(
        "input", "", s.binders(declared.frames), declared.default, declared.conditions
    )


def _over_universes(scope: Scope) -> Scope:
    """An index that runs through a subset, or through the rest, may be any member of the whole."""
    universes: dict[Expr, Expr] = {}
    found = []
    for binder in scope:
        over = binder.over
        if isinstance(over, n.Binary) and over.op == "diff" and over.right in universes:
            over = over.left
        if binder.universe:
            universes[n.Ref(binder.names[0])] = universes.get(binder.universe, binder.universe)
        found.append(replace(binder, over=universes.get(over, over) if over else None))
    return tuple(found)


def _without_filters_on(name: str, scope: Scope) -> Scope:
    """An input that chooses the members of a set is declared on all that it chooses from."""

    def widened(over: Expr) -> Expr:
        match over:
            case n.Binary("union" | "cross"):
                return map_children(over, widened)
            case n.Fold("setof", binders):
                kept = (
                    replace(b, condition=None)
                    if b.condition and name in free_names(b.condition)
                    else b
                    for b in binders
                )
                return replace(over, binders=_without_filters_on(name, tuple(kept)))
        return over

    return tuple(
        replace(b, over=widened(b.over)) if b.over and name in free_names(b.over) else b
        for b in scope
    )


def _extreme(expr: Expr, scope: Scope, direction: int) -> Expr | None:
    """The least or largest value of a whole subscript that is linear in indices over ranges."""
    if isinstance(expr, n.Binary) and expr.op == "mod" and not t.indices_in(expr.right):
        return n.ZERO if direction < 0 else t.shifted(expr.right, -1)
    for binder in reversed(scope):
        if set(binder.names) & t.indices_in(expr):
            name, over = binder.names[0], binder.over
            if t.index_name(expr) and isinstance(over, n.Range) and over.last and not over.step:
                expr = over.last if direction > 0 else over.first
                continue
            factor = t.affine(expr)[0].get(n.Ref(name))
            if (
                not isinstance(factor, int)
                or not isinstance(over, n.Range)
                or over.step
                or not over.last
            ):
                return None
            if name in t.indices_in(
                t.collected(expr, t.combined("*", n.Num(-factor), n.Ref(name)))
            ):
                return None
            expr = t.collected(
                t.put(expr, {name: over.last if factor * direction > 0 else over.first})
            )
    return expr


def _image(name: str, key: tuple[Expr, ...], scope: Scope) -> Expr:
    """The values of a key, over the binders that it needs."""
    needed, kept = set(free_names(n.Tuple(key))), list[n.Binder]()
    plain = all(t.index_name(part) or t.is_constant(part) for part in key)
    for binder in reversed(scope):
        if needed & set(binder.names):
            if plain or (binder.condition and name in free_names(binder.condition)):
                binder = replace(binder, condition=None)
            kept.insert(0, binder)
            needed |= free_names(binder)
    return n.Fold("setof", tuple(kept), t.member(key)) if kept else n.SetLiteral((t.member(key),))


def _hull(sets: list[Expr]) -> Expr:
    """The union, in which ranges that overlap or adjoin are one."""
    runs: list[n.Range] = []
    others: list[Expr] = []
    plain = [x for x in dict.fromkeys(sets) if isinstance(x, n.Range) and x.last and not x.step]
    for part in (*plain, *(x for x in dict.fromkeys(sets) if x not in plain)):
        single = part.items[0] if isinstance(part, n.SetLiteral) and len(part.items) == 1 else None
        run = (
            part
            if part in plain
            else n.Range(single, single)
            if single and not isinstance(single, n.Sym | n.Tuple)
            else None
        )
        for at, old in enumerate(runs):
            if isinstance(run, n.Range) and (joined := _joined(old, run)):
                runs[at] = joined
                break
        else:
            if isinstance(part, n.Range) and part in plain:
                runs.append(part)
            else:
                others.append(part)
    return t.united([*runs, *others])


def _joined(old: n.Range, new: n.Range) -> n.Range | None:
    assert old.last and new.last
    low, high = t.gap(new.first, old.first), t.gap(new.last, old.last)
    if low is not None and high is not None:
        return n.Range(old.first if low >= 0 else new.first, old.last if high <= 0 else new.last)
    if new.first == new.last and low in (0, -1):
        return n.Range(new.first, old.last) if low else old
    if new.first == new.last and high in (0, 1):
        return n.Range(old.first, new.last) if high else old
    return None
