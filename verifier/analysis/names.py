"""Names that are declared twice, never used, or defined in terms of themselves."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import PurePath

from verifier.model.codes import Severity
from verifier.model.findings import Finding, finding_of
from verifier.model.model import Model
from verifier.model.nodes import OBJECTIVES, QUANTITIES, Declaration
from verifier.model.source import Span
from verifier.model.walk import free_names
from verifier.model.wording import listed

_TOGETHER_FROM = 3  # so many unused inputs make one finding


def name_span(declaration: Declaration) -> Span | None:
    """The place of the name within its declaration."""
    span = declaration.span
    found = (
        span
        and declaration.name
        and re.search(rf"(?<![\w.]){re.escape(declaration.name)}(?![\w.])", span.text)
    )
    return (
        replace(span, start=span.start + found.start(), end=span.start + found.end())
        if span and found
        else span
    )


def duplicates(model: Model) -> Iterator[Finding]:
    first: dict[str, Declaration] = {}
    for declaration in model.declarations:
        name = declaration.name
        if declaration.kind in OBJECTIVES and not model.language.rules.several_objectives:
            name = "the objective"
        if name and (other := first.setdefault(name, declaration)) is not declaration:
            span = other.span
            where = f" at {PurePath(span.source.name).name}:{span.line}" if span else ""
            layered = (
                other.span and declaration.span and other.span.source != declaration.span.source
            )
            hint = "write `replace` before it to override the first" if layered else ""
            message = f"{name} is already declared{where}"
            yield Finding(
                "duplicate-name",
                "error",
                message,
                name_span(declaration),
                declaration.title,
                hint=hint,
            )


def unused(model: Model) -> Iterator[Finding]:
    used = {
        name
        for d in model.declarations
        for name in free_names(d)
        if name != d.name or d.kind not in QUANTITIES
    }
    used |= model.extras.output_uses
    unread = " ".join(d.span.text for d in model.declarations if d.broken and d.span)
    idle = [
        declaration
        for name, declaration in model.quantities.items()
        if name not in used and not re.search(rf"\b{re.escape(name)}\b", unread)
    ]
    if model.decisions and (model.constraints or model.objective):
        yield from _never_used(idle)
    yield from _without_effect(model)


def _never_used(idle: list[Declaration]) -> Iterator[Finding]:
    """An idle input or decision often means a forgotten row. An idle definition does no harm."""
    inputs = [d for d in idle if d.kind == "input"]
    if len(inputs) >= _TOGETHER_FROM:
        message = f"the inputs {listed(d.name for d in inputs)} are never used"
        yield Finding("unused", "warning", message, name_span(inputs[0]), inputs[0].name)
        idle = [d for d in idle if d.kind != "input"]
    for d in idle:
        severity: Severity = "note" if d.kind == "local" else "warning"
        yield Finding("unused", severity, f"{d.name} is never used", name_span(d), d.name)


def _without_effect(model: Model) -> Iterator[Finding]:
    for fault in model.extras.unread:
        yield replace(finding_of(fault), severity="note")
    objectives = model.of_kind(*OBJECTIVES) if model.language.rules.several_objectives else []
    for further in objectives[1:]:
        if not further.broken and further.name not in model.extras.output_uses:
            message = f"{further.name} is not optimised: only the first objective is"
            yield Finding("unused", "note", message, name_span(further), further.name)


def circular(model: Model) -> Iterator[Finding]:
    """Only the values of an indexed quantity may be defined by recursion."""
    for name, declaration in model.quantities.items():
        recursive = declaration.binders and (
            declaration.kind == "local" or model.language.rules.recursive_inputs
        )
        head = replace(declaration, body=None, conditions=()) if recursive else declaration
        if name in model.reach(head, QUANTITIES):
            yield Finding(
                "type",
                "error",
                f"{name} is declared in terms of itself",
                name_span(declaration),
                name,
            )


def statements_of(constraints: Iterable[Declaration]) -> list[list[Declaration]]:
    """The constraints by their place in the source. One line of a script makes many."""
    groups: dict[object, list[Declaration]] = {}
    for constraint in constraints:
        is_single_row = constraint.span and not constraint.binders
        groups.setdefault(constraint.span if is_single_row else constraint.name, []).append(
            constraint
        )
    return list(groups.values())
