"""From a draft to a model: inputs, the instance, assumptions, and the names of the source."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from verifier.kernel.admit import inputs_in_order, restricted
from verifier.kernel.evaluate import Evaluator
from verifier.model import limits
from verifier.model import nodes as n
from verifier.model.findings import InputError
from verifier.model.model import Extras, Model
from verifier.model.nodes import QUANTITIES, Declaration, Fault
from verifier.model.premises import Premise
from verifier.model.source import Span
from verifier.model.spelling import print_expr
from verifier.model.walk import N, depth, free_names, map_children
from verifier.model.wording import listed
from verifier.readers.python import PYTHON
from verifier.readers.python import terms as t
from verifier.readers.python.assembly import Assembly
from verifier.readers.python.assumptions import Assumptions, pinned
from verifier.readers.python.draft import Draft
from verifier.readers.python.inputs import Inputs
from verifier.readers.python.provenance import PythonExtras
from verifier.readers.python.rounding import rounding_faults
from verifier.readers.python.sharing import SharedSets
from verifier.readers.python.state import RUN_HINT, Reading

_MOST_NAMED = 8


def refused(
    name: str, faults: Sequence[Fault], labels: Sequence[str] = (), remarks: Sequence[Fault] = ()
) -> Model:
    """A model that could not be read is only its refusals, so that no check can pass it."""
    hint = RUN_HINT.replace("FILE", shlex.quote(name))
    faults = [replace(x, hint=hint) if x.hint == RUN_HINT else x for x in faults]
    places = {(fault.message, fault.span): fault for fault in faults}.values()
    broken = (Declaration("constraint", "", broken=True, faults=(x,), span=x.span) for x in places)
    slips = tuple(remark for remark in remarks if remark.code != "assumed")
    return Model(name, tuple(broken), PYTHON, extras=Extras(remarks=slips, labels=tuple(labels)))


def finished(
    r: Reading,
    draft: Draft,
    name: str,
    claims: list[Declaration],
    refusals: list[Fault],
    remarks: list[Fault],
) -> Model:
    if refusals and not draft.is_parameter:
        return refused(name, refusals, draft.labels, remarks)
    assembly = Assembly(r, draft)
    statements = assembly.statements(claims)
    remarks = [*remarks, *assembly.remarks]
    if draft.is_parameter:
        message = "this function adds to a model that it is given, so only its loops are checked"
        fault = Fault("no-decision", message, draft.span, "check the file that makes the model")
        return refused(name, [fault], draft.labels, [x for x in remarks if x.code == "stale-index"])
    for statement in statements:
        if depth(statement) > limits.TREE_DEPTH:
            message = f"this is nested more deeply than the limit of {limits.TREE_DEPTH} levels"
            assembly.refusals.append(Fault("limit", message, statement.span))
        elif t.indices_in(statement) and not statement.broken:
            message = "this depends on a pass of a loop that has ended"
            assembly.refusals.append(Fault("unsupported", message, statement.span, RUN_HINT))
    if assembly.refusals:
        return refused(name, assembly.refusals, draft.labels, remarks)
    shared = SharedSets()
    statements = list(map(shared.applied, statements))
    inputs = Inputs(r, statements, shared)
    statements = _without_idle_checks(inputs, list(map(inputs.rewritten, statements)))
    for unused in inputs.by_name.keys() - {name for d in statements for name in free_names(d)}:
        inputs.forget(unused)
    declared = inputs.declarations(statements)
    tables = {
        key: table
        for key, found in inputs.by_name.items()
        if (table := inputs.values(found)) is not None
    }
    model = Model(name, (*declared, *statements), PYTHON, tables)
    for d in declared:
        if d.name in model.reach(d, QUANTITIES):
            message = (
                f"we cannot tell on which set `{inputs.title(inputs.by_name[d.name])}` is given"
            )
            return refused(
                name, [Fault("unsupported", message, d.span, RUN_HINT)], draft.labels, remarks
            )
    model = replace(model, data=_instance(model))
    if faults := [*rounding_faults(model), *_broken_premises(model)]:
        return refused(name, faults, draft.labels, remarks)
    remarks += (note for check in model.of_kind("check") for note in check.faults)
    model = model.having(
        replace(d, faults=()) if d.kind == "check" else d for d in model.declarations
    )
    wholes = {key for key, found in inputs.by_name.items() if found.shape in r.uses.whole}
    provenance = {key: inputs.provenance(found) for key, found in inputs.by_name.items()}
    assumptions = Assumptions(model, wholes, provenance, inputs.extents())
    model = assumptions.applied()
    titles = {
        key: inputs.title(found) for key, found in inputs.by_name.items()
    } | r.symbols.decisions
    titles |= {new: r.symbols.indices.get(old, "i") + "0" for new, old in shared.indices.items()}
    model, names = _with_names(model, titles, r.symbols.indices)
    computed = frozenset(
        names[key] for key, found in inputs.by_name.items() if inputs.is_computed(found)
    )
    lists = [names[key] for key, found in inputs.by_name.items() if inputs.may_repeat(found)]
    guesses = filter(None, map(r.diagnostics.premises.get, dict.fromkeys(remarks)))
    notes = [
        *_unread(draft),
        *_lower_levels(draft),
        *_notes(model, computed, assumptions.reasons, lists, draft.span),
    ]
    extras = PythonExtras(
        provenance={names[key]: found for key, found in provenance.items()},
        roots=draft.roots,
        skipped=draft.skipped,
        remarks=(*dict.fromkeys(remarks), *notes),
        labels=tuple(draft.labels),
        premises=tuple(
            Premise(f"the code computes {name}", (name,), kind="computed")
            for name in sorted(computed)
        )
        + tuple(guesses),
        awaited=tuple(d.name for d in model.inputs if not (d.body or d.name in (model.data or {}))),
        output_declares=frozenset(
            r.symbols.inputs[place] for place in r.sources.declared if place in r.symbols.inputs
        )
        - set(names.values()),
    )
    return replace(model, extras=extras, data=model.data or (None if model.inputs else {}))


def _without_idle_checks(inputs: Inputs, statements: list[Declaration]) -> list[Declaration]:
    """An `assert` counts if it is about inputs of the model, and nothing else that is computed."""
    used = {name for d in statements if d.kind != "check" for name in free_names(d)}

    def counts(check: Declaration) -> bool:
        names = free_names(check)
        others = (inputs.by_name.get(name) for name in names - used)
        if any(found is None or found.origin.computed for found in others):
            return False
        return bool(names & used) or (check.assumed and not names)

    return [d for d in statements if d.kind != "check" or counts(d)]


def _broken_premises(model: Model) -> Iterator[Fault]:
    for check in model.of_kind("check"):
        with suppress(InputError):
            if check.faults and not Evaluator(model, model.data or {}).truth(check.formula, {}):
                message = (
                    f"{check.faults[0].message}, but with the data of this file that is not so"
                )
                yield Fault("unsupported", message, check.span, RUN_HINT)


def _instance(model: Model) -> dict[str, Any]:
    """The literals, without the entries that the model never reads."""
    data = dict(model.data or {})
    known = [d for d in model.inputs if model.reach(d, QUANTITIES) | {d.name} <= data.keys()]
    with suppress(InputError):
        data |= restricted(model.having(known), data)
    return data


def _with_names(
    model: Model, titles: Mapping[str, str], spellings: Mapping[str, str]
) -> tuple[Model, dict[str, str]]:
    taken: set[str] = set()

    def unique(title: str) -> str:
        name = next(
            x
            for number in count(1)
            if (x := title if number == 1 else f"{title}_{number}") not in taken
        )
        taken.add(name)
        return name

    names = {d.name: unique(titles[d.name]) for d in (*model.decisions, *model.inputs)}
    names |= {index: unique(titles[index]) for index in titles if index.startswith(t.INDEX)}
    quantities = frozenset(taken)

    ordered = (*inputs_in_order(model), *(d for d in model.declarations if d.kind != "input"))
    declarations = [
        replace(
            with_indices_named(d, names, quantities, spellings),
            name=names.get(d.name) or (d.name and unique(d.name)),
        )
        for d in ordered
    ]
    data = {names[key]: table for key, table in (model.data or {}).items()}
    return replace(model.having(declarations), data=data), names


def with_indices_named(
    statement: Declaration,
    names: Mapping[str, str],
    quantities: frozenset[str],
    spellings: Mapping[str, str],
) -> Declaration:
    """An index has its name in the source, unless something in its scope has that name."""

    def renamed(node: N, scope: Mapping[str, str]) -> N:
        result: Any = node
        if isinstance(node, n.Ref):
            result = replace(node, name=scope.get(node.name) or names.get(node.name, node.name))
        elif isinstance(node, n.Fold | Declaration):
            inner, binders = dict(scope), []
            for binder in node.binders:
                over = binder.over and renamed(binder.over, inner)
                for index in binder.names:
                    inner[index] = names.get(index) or _free_letter(
                        spellings.get(index), quantities | set(inner.values())
                    )
                pattern = tuple(n.Bind(inner[index], span=binder.span) for index in binder.names)
                condition = binder.condition and renamed(binder.condition, inner)
                binders.append(replace(binder, pattern=pattern, over=over, condition=condition))
            result = map_children(replace(node, binders=()), lambda child: renamed(child, inner))
            return replace(result, binders=tuple(binders))  # type: ignore[no-any-return]
        return map_children(result, lambda child: renamed(child, scope))  # type: ignore[no-any-return]

    return renamed(statement, {})


def _free_letter(spelt: str | None, taken: frozenset[str]) -> str:
    stems = [spelt] if spelt and spelt != "_" else list("ijklpq")
    candidates = (
        stem + (str(number) if number > 1 else "") for number in count(1) for stem in stems
    )
    return next(name for name in candidates if name not in taken)


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return listed(names if more < 2 else [*names[:_MOST_NAMED], f"{more} more"])


def _unread(draft: Draft) -> list[Fault]:
    if not (solved_at := draft.solved_at) or not draft.unread:
        return []
    places = sorted(
        {(x.source is not solved_at.source, x.source.name, x.line) for x in draft.unread}
    )
    lines = [f"{line} of {Path(file).name}" if other else str(line) for other, file, line in places]
    message = (
        "the model is checked as it stands at this first solve call, without what is done to it "
        f"later at {'lines' if lines[1:] else 'line'} {_some(lines)}"
    )
    return [Fault("assumed", message, solved_at, severity="note")]


def _lower_levels(draft: Draft) -> list[Fault]:
    highest = max((priority for priority, _ in draft.levels.values()), default=0)
    message = "this objective is not checked, since another has a higher priority"
    lower = (row for priority, row in draft.levels.values() if priority < highest)
    return [Fault("assumed", message, row.span, severity="note") for row in lower]


def _notes(
    model: Model, computed: frozenset[str], reasons: list[str], lists: list[str], span: Span
) -> list[Fault]:
    """`reasons` are those of the first checks, and `lists` are read as sets."""
    assumed = [(d.name, c) for d in model.inputs for c in d.conditions if c.assumed]
    parts = []
    if signed := [name for name, c in assumed if c.op == ">="]:
        parts.append(f"no number in {_some(signed)} is negative")
    parts += [
        f"{name} {'lies within' if c.op == 'subset' else 'is in'} {print_expr(c.operand, model)}"
        for name, c in assumed
        if c.op != ">=" and c.operand and c.operand != pinned(model.data or {}, name)
    ]
    checks = zip(reasons, model.of_kind("check"), strict=False)
    parts += dict.fromkeys(reason or print_expr(check.formula, model) for reason, check in checks)
    if lists:
        parts.append(f"no item of {_some(lists)} is repeated")
    notes = []
    if parts:
        hint = "`errata show` prints each assumption, and `assert` states your own"
        notes.append(Fault("assumed", f"we assume that {listed(parts)}", span, hint, "note"))
    asserted = {name for d in model.of_kind("check") if not d.assumed for name in free_names(d)}
    if free := computed - asserted:
        message = (
            f"the code computes {_some(sorted(free))} in a way that we do not "
            "follow, so any value is allowed"
        )
        notes.append(Fault("assumed", message, span, "`assert` states what is true of it", "note"))
    return notes
