"""Decisions that no row ties to the rest of the model."""

from dataclasses import dataclass

from verifier.analysis.names import name_span
from verifier.model.codes import Severity
from verifier.model.domains import domain_of
from verifier.model.findings import Finding
from verifier.model.model import Model
from verifier.model.nodes import OBJECTIVES, Declaration
from verifier.model.wording import listed

_NAMES_SHOWN, _MOST_PARTS = 4, 3


@dataclass(frozen=True)
class _Part:
    """Decisions that rows tie to each other and to nothing else, and those rows."""

    decisions: list[Declaration]
    rows: list[Declaration]
    in_objective: bool


def unlinked(model: Model) -> list[Finding]:
    """One finding for each part that stands apart from the main one.

    Parts that each have rows and a share in the objective are separate problems in one file, and
    are left alone, unless one of them has only switches.
    """
    parts = [part for part in _parts(model) if part.rows or part.in_objective]
    if len(parts) < 2:
        return []
    main = max(parts, key=lambda part: _weight(part, model))
    if not main.rows:
        return []
    apart = [part for part in parts if part is not main]
    suspects = [
        part
        for part in apart
        if part.rows
        and (_only_switches(part, model) or (model.objective and not part.in_objective))
    ]
    if len(suspects) > _MOST_PARTS:
        suspects = []  # an instance that falls into many blocks, as generated files do
    if rowless := [d for part in apart if not part.rows for d in part.decisions]:
        suspects.append(_Part(rowless, [], in_objective=True))
    return [_finding(part, main, model) for part in suspects]


def _parts(model: Model) -> list[_Part]:
    leader = {d.name: d.name for d in model.decisions}

    def find(name: str) -> str:
        while leader[name] != name:
            leader[name] = leader[leader[name]]
            name = leader[name]
        return name

    tied = [(row, sorted(model.reach(row) & leader.keys())) for row in model.constraints]
    for _, names in tied:
        for name in names[1:]:
            leader[find(name)] = find(names[0])
    costed = {name for d in model.of_kind(*OBJECTIVES) for name in model.reach(d) & leader.keys()}
    leaders = set(map(find, costed))
    parts = {name: _Part([], [], name in leaders) for name in dict.fromkeys(map(find, leader))}
    for decision in model.decisions:
        parts[find(decision.name)].decisions.append(decision)
    for row, names in tied:
        if names:
            parts[find(names[0])].rows.append(row)
    return list(parts.values())


def _weight(part: _Part, model: Model) -> tuple[int, ...]:
    subscripts = sum(max(len(b.names), 1) for d in part.decisions for b in d.binders)
    amounts = not _only_switches(part, model)
    return bool(part.rows), part.in_objective, amounts, subscripts, len(part.rows)


def _only_switches(part: _Part, model: Model) -> bool:
    return all(domain_of(decision, model).binary for decision in part.decisions)


def _names(declarations: list[Declaration], word: str = "and") -> str:
    names = [d.name for d in declarations[:_NAMES_SHOWN]]
    if len(declarations) > _NAMES_SHOWN:
        names.append(f"{len(declarations) - _NAMES_SHOWN} more")
    return listed(names, word)


def _finding(part: _Part, main: _Part, model: Model) -> Finding:
    first, names = part.decisions[0], _names(part.decisions)
    message = f"no row ties {names} to {_names(main.decisions, 'or')}"
    if model.objective and not part.in_objective:
        message += f", and {names} {'are' if part.decisions[1:] else 'is'} not in the objective"
    places = _names(part.rows) if part.rows else "the objective"
    notes = (f"the only use of {names} is in {places}", "a row that links them may be missing")
    family = any(decision.binders for decision in part.decisions)
    lone_switch = _only_switches(part, model) and not _only_switches(main, model)
    severity: Severity = "warning" if family or lone_switch else "note"
    return Finding("unlinked", severity, message, name_span(first), first.name, notes=notes)
