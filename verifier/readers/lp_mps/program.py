"""Named columns and rows with exact numbers, and the model without inputs that they make."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from verifier.model.language import Language
from verifier.model.model import Extras, Model
from verifier.model.nodes import (
    ZERO,
    Add,
    Between,
    Binary,
    Compare,
    Condition,
    Declaration,
    Expr,
    Fault,
    Interval,
    Neg,
    Num,
    Ref,
)
from verifier.model.source import Span
from verifier.model.values import INFINITY, Number, tidy

HUGE = 10**20  # solvers take a bound or a right-hand side of this size for infinite
Terms = dict[str, Number]  # the coefficient of each column


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    lower: Number
    upper: Number
    integer: bool
    span: Span


@dataclass(frozen=True, slots=True)
class Row:
    name: str  # may be empty
    lower: Number
    terms: Terms
    upper: Number
    span: Span


@dataclass(frozen=True, slots=True)
class Formula:
    """A constraint that is no linear row, such as an indicator."""

    name: str  # may be empty
    body: Expr
    span: Span


@dataclass(frozen=True, slots=True)
class Objective:
    span: Span
    terms: Terms = field(default_factory=dict)
    constant: Number = 0
    maximises: bool = False


@dataclass(frozen=True, slots=True)
class Program:
    columns: list[Column]
    rows: Sequence[Row | Formula]
    objective: Objective
    remarks: tuple[Fault, ...] = ()


def as_bound(value: Number) -> Number:
    return INFINITY if value >= HUGE else -INFINITY if value <= -HUGE else value


def program_model(name: str, program: Program, language: Language) -> Model:
    """Rows without a finite side constrain nothing, and have no statement."""
    positions = {column.name: at for at, column in enumerate(program.columns)}
    statements = [_decision(column) for column in program.columns]
    given, taken = {row.name for row in program.rows}, set(positions)
    for position, row in enumerate(program.rows, 1):
        label = row.name or f"row_{position}"
        while label in taken or (label != row.name and label in given):
            label += "_row"
        taken.add(label)
        if isinstance(row, Formula):
            statements.append(Declaration("constraint", label, (), row.body, span=row.span))
        elif (row.lower, row.upper) != (-INFINITY, INFINITY):
            body = relation(row.lower, total(row.terms, positions), row.upper)
            statements.append(Declaration("constraint", label, (), body, span=row.span))
    objective = program.objective
    cost = total(objective.terms, positions, objective.constant)
    statements.append(
        Declaration(
            "maximize" if objective.maximises else "minimize", "", (), cost, span=objective.span
        )
    )
    return Model(name, tuple(statements), language, extras=Extras(remarks=program.remarks))


def _decision(column: Column) -> Declaration:
    conditions = [Condition("in", Interval(number(column.lower), number(column.upper)))]
    if column.integer:
        conditions.append(Condition("integer"))
    return Declaration("decision", column.name, conditions=tuple(conditions), span=column.span)


def number(value: Number) -> Expr:
    return Neg(Num(tidy(-value))) if value < 0 else Num(tidy(value))


def total(terms: Terms, positions: dict[str, int], constant: Number = 0) -> Expr:
    parts: list[Expr] = []
    for name in sorted(terms, key=positions.__getitem__):
        if factor := terms[name]:
            negative = factor < 0
            size = tidy(-factor if negative else factor)
            term = Ref(name) if size == 1 else Binary("*", Num(size), Ref(name))
            parts.append(Neg(term) if negative else term)
    if constant:
        parts.append(number(constant))
    return Add(tuple(parts)) if len(parts) > 1 else parts[0] if parts else ZERO


def relation(lower: Number, middle: Expr, upper: Number) -> Expr:
    if lower == upper:
        return Compare("=", middle, number(lower))
    if lower == -INFINITY:
        return Compare("<=", middle, number(upper))
    if upper == INFINITY:
        return Compare(">=", middle, number(lower))
    return Between("<=", number(lower), middle, number(upper))
