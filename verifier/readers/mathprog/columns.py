"""AMPL's models by columns (`obj`, `coeff`, `node`, `arc`), written out as rows.

A variable says in which rows it stands. Each such entry becomes a sum in the row, in the place of
`to_come`, `net_in` or `net_out`, and a check that the rows it names exist.
"""

from dataclasses import dataclass, replace
from itertools import count

from verifier.model.domains import dimension, key_length
from verifier.model.model import Model
from verifier.model.nodes import (
    OBJECTIVES,
    ONE,
    QUANTITIES,
    ZERO,
    Add,
    Binary,
    Bind,
    Binder,
    Compare,
    Declaration,
    Expr,
    Fault,
    Fold,
    If,
    Logic,
    Neg,
    Node,
    Ref,
    Tuple,
)
from verifier.model.resolve import Resolver
from verifier.model.walk import conjunction, free_names, transform, walk
from verifier.model.wording import did_you_mean

TO_COME, NET_IN, NET_OUT = "to_come", "net_in", "net_out"


@dataclass(frozen=True, slots=True)
class Entry(Node):
    """`obj`, `coeff`, `from` or `to`: the variable stands in `row[subs]`, with this factor."""

    op: str
    row: str
    binders: tuple[Binder, ...]
    subs: tuple[Expr, ...]
    factor: Expr


@dataclass(frozen=True, slots=True)
class Columnwise:
    decision: Declaration
    entries: tuple[Entry, ...]


def with_columns(model: Model, entries: dict[str, tuple[Entry, ...]]) -> Model:
    """The resolved model with the `entries` of each variable in their rows."""
    writer = _Writer(model, entries)
    for name, own in entries.items():
        for entry in own:
            writer.enter(model.quantities[name], entry)
    declarations = [writer.completed(d) for d in model.declarations] + writer.checks
    if entries:  # so that a row comes after its variables
        declarations.sort(key=lambda d: d.kind not in QUANTITIES)
    return model.having(declarations)


class _Writer:
    def __init__(self, model: Model, entries: dict[str, tuple[Entry, ...]]) -> None:
        self.model = model
        self.rows = {d.name: d for d in reversed(model.of_kind("constraint", *OBJECTIVES))}
        self.placeholders = {TO_COME, NET_IN, NET_OUT} - model.quantities.keys()
        columns = [node for name, own in entries.items() for node in (model.quantities[name], *own)]
        self.column_names = _names(*columns)
        self.taken = _names(*model.declarations, *columns) | model.quantities.keys()
        self.named_rows: dict[str, Declaration] = {}
        self.terms: dict[str, list[Expr]] = {}
        self.faults: dict[str, Fault] = {}
        self.checks: list[Declaration] = []
        self.incomplete = any(d.broken for d in model.declarations)

    def enter(self, decision: Declaration, entry: Entry) -> None:
        if fault := self.fault(entry):
            self.faults.setdefault(decision.name, fault)
            self.incomplete = True
            return
        row = self.rows[entry.row]
        unknown = None in (key_length(d.binders, self.model) for d in (row, decision))
        if row.broken or unknown:
            if not self.incomplete:
                message = f"cannot tell how many subscripts {row.name} and {decision.name} have"
                self.faults.setdefault(decision.name, Fault("arity", message, entry.span))
            return
        if row.name not in self.named_rows:
            self.named_rows[row.name] = self.with_own_indices(row)
        binders = self.with_indices(decision.binders)
        entry = Resolver(self.model).node(entry, frozenset(i.name for i in _indices(binders)))
        layers = [layer for layer in (binders, entry.binders) if layer]
        term: Expr = Ref(decision.name, _indices(binders), span=entry.span)
        if entry.factor != ONE:
            term = Binary("*", entry.factor, term, span=entry.span)
        meets: list[Expr] = [
            Compare("=", sub, index, span=entry.span)
            for sub, index in zip(
                entry.subs, _indices(self.named_rows[row.name].binders), strict=True
            )
        ]
        term = _summed(layers, meets, term)
        self.terms.setdefault(row.name, []).append(
            Neg(term, span=entry.span) if entry.op == "from" else term
        )
        if entry.subs:
            self.checks.append(_existence(layers, entry, self.named_rows[row.name]))

    def fault(self, entry: Entry) -> Fault | None:
        if (row := self.rows.get(entry.row)) is None:
            hint = did_you_mean(entry.row, self.rows)
            return Fault("undefined-name", f"{entry.row} is not declared", entry.span, hint)
        if row.broken:
            return None
        marks = free_names(row) & self.placeholders
        if entry.op == "obj" and row.kind not in OBJECTIVES:
            return Fault("type", f"{row.name} is not an objective", entry.span)
        if entry.op == "coeff" and (marks != {TO_COME} or row.kind != "constraint"):
            message = f"`coeff` is supported only for a constraint with `{TO_COME}`"
            return Fault("unsupported", message, entry.span)
        if entry.op in ("from", "to") and not marks & {NET_IN, NET_OUT}:
            return Fault("type", f"{row.name} has no `{NET_IN}` or `{NET_OUT}`", entry.span)
        if (wanted := key_length(row.binders, self.model)) not in (None, len(entry.subs)):
            message = f"{row.name} takes {wanted} subscript(s), not {len(entry.subs)}"
            return Fault("arity", message, entry.span)
        return None

    def fresh(self, stem: str) -> str:
        name = next(name for n in count(1) if (name := f"{stem}{n}") not in self.taken)
        self.taken.add(name)
        return name

    def with_indices(self, binders: tuple[Binder, ...]) -> tuple[Binder, ...]:
        """The binders, with a name for every index."""

        def pattern(binder: Binder) -> tuple[Expr, ...]:
            length = dimension(binder.over, self.model) or 1
            return tuple(Bind(self.fresh("i"), span=binder.span) for _ in range(length))

        return tuple(
            replace(binder, pattern=binder.pattern or pattern(binder)) for binder in binders
        )

    def with_own_indices(self, row: Declaration) -> Declaration:
        """The row with indices that no column uses."""
        clashing = [i.name for i in _indices(row.binders) if i.name in self.column_names]
        new = {name: self.fresh(name) for name in clashing}

        def rename(node: Node) -> Node:
            if isinstance(node, Bind) or (isinstance(node, Ref) and not node.subs):
                return replace(node, name=new.get(node.name, node.name))
            return node

        row = transform(row, rename)
        return replace(row, binders=self.with_indices(row.binders))

    def completed(self, declaration: Declaration) -> Declaration:
        name = declaration.name
        if declaration.kind == "decision" and name in self.faults:
            return replace(declaration, broken=True, faults=(self.faults[name],))
        if self.rows.get(name) is not declaration or declaration.broken:
            return declaration
        marked = free_names(declaration) & self.placeholders
        if name not in self.terms:
            if not marked:
                return declaration
            if not self.incomplete:
                message = f"{name} waits for terms, but no `var` or `arc` gives it one"
                return replace(
                    declaration, broken=True, faults=(Fault("syntax", message, declaration.span),)
                )
        row, terms = self.named_rows.get(name, declaration), self.terms.get(name, [ZERO])
        inflow = terms[0] if len(terms) == 1 else Add(tuple(terms), span=row.span)

        def fill(node: Node) -> Node:
            if isinstance(node, Ref) and node.name in marked:
                return Neg(inflow, span=node.span) if node.name == NET_OUT else inflow
            return node

        if not marked:
            return replace(row, body=Add((row.formula, *terms), span=row.span))
        return transform(row, fill)


def _names(*nodes: Node) -> set[str]:
    return {part.name for node in nodes for part in walk(node) if isinstance(part, Bind | Ref)}


def _indices(binders: tuple[Binder, ...]) -> tuple[Ref, ...]:
    return tuple(Ref(name, span=binder.span) for binder in binders for name in binder.names)


def _summed(layers: list[tuple[Binder, ...]], conditions: list[Expr], term: Expr) -> Expr:
    """The sum of `term` over the nested binders, where the conditions hold."""
    if not layers and (condition := conjunction(conditions)):
        return If(condition, term, span=term.span)
    for *binders, last in reversed(layers):
        own = last.condition
        if isinstance(own, Logic) and own.op == "and":
            conditions = [*own.items, *conditions]
        elif own:
            conditions = [own, *conditions]
        last = replace(last, condition=conjunction(conditions))
        term, conditions = Fold("sum", (*binders, last), term, span=term.span), []
    return term


def _existence(layers: list[tuple[Binder, ...]], entry: Entry, row: Declaration) -> Declaration:
    """AMPL refuses data on which an entry names a row that does not exist, and so do we."""
    key = entry.subs[0] if len(entry.subs) == 1 else Tuple(entry.subs, span=entry.span)
    rows = Fold("setof", row.binders, None, span=entry.span)
    formula: Expr = Compare("in", key, rows, span=entry.span)
    for layer in reversed(layers[1:]):
        formula = Fold("forall", layer, formula, span=entry.span)
    return Declaration("check", "", layers[0] if layers else (), formula, span=entry.span)
