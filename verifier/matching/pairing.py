"""Making two models comparable: other names, assumptions, and inputs that fit each other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from verifier.analysis.findings import is_well_formed
from verifier.matching.assumptions import (
    giving_way,
    narrower,
    without_contested_signs,
    without_unread_entries,
)
from verifier.matching.axes import Component, Subscript
from verifier.matching.constants import unpinned, with_constants
from verifier.matching.identity import by_origin, is_at_hand, is_written, with_names
from verifier.matching.leftovers import constants_note, form, in_doubt, unpaired, unread_differences
from verifier.matching.reindexing import reindexed
from verifier.matching.shifts import Shifts
from verifier.matching.sizes import Sizes
from verifier.matching.spellings import mentioned_in, renamed_decisions, spelt_alike
from verifier.model.findings import Finding, InputError, finding_of, refusal
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Fault
from verifier.model.resolve import words_of
from verifier.model.rewrite import renamed
from verifier.model.source import Source
from verifier.model.wording import did_you_mean, listed
from verifier.readers.python.provenance import provenance_of


def paired(
    model: Model,
    reference: Model,
    names: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
) -> tuple[Model, Model]:
    """`names` maps the model's names to the reference's. Assumptions are in the model's notation.

    They may use the inputs of both, and become checks of the model. The reference comes back in the
    model's indexing, with a remark on each thing that this took for granted.
    """
    for ours, theirs in (names or {}).items():
        for name, owner in ((ours, model), (theirs, reference)):
            if name not in (known := {*owner.quantities, *words_of(owner)}):
                raise refusal(
                    "option", f"{owner.name} has no {name} to map", None, did_you_mean(name, known)
                )
    stated = {theirs: ours for ours, theirs in (names or {}).items()}
    spelt = [d.name for d in reference.inputs]
    model, reference = _named_alike(model, reference, stated, assume)
    spelling = dict(zip((d.name for d in reference.inputs), spelt, strict=True))
    _refuse_misfits(model, reference)
    model = model.resting_on(*unread_differences(model, reference))
    model, reference = _settled(model, reference, spelling, mentioned_in(assume))
    for one, other in ((model, reference), (reference, model)):
        if is_well_formed(one) and is_well_formed(other) and (more := narrower(one, other)):
            text = f"only {one.name} requires {listed(more)}, so other data is not compared"
            reference = _noting(reference, [text])
    for text in assume:
        model = assuming(model, text, reference)
    return model, reference


def _named_alike(
    model: Model, reference: Model, stated: dict[str, str], assume: Sequence[str]
) -> tuple[Model, Model]:
    """Afterwards two inputs have one name exactly if they are one input."""
    if words := {old: new for old, new in stated.items() if old not in reference.quantities}:
        reference = renamed(reference, words)
    stated = {old: new for old, new in stated.items() if old not in words}
    same, apart = by_origin(model, reference, stated)
    moved = {old: new for old, new in same.items() if old != new}
    reference = with_names(reference, stated | moved, apart)
    if moved:
        pairs = listed(f"{theirs} is {ours}" for theirs, ours in moved.items())
        reference = _noting(reference, [f"inputs are matched by where they come from: {pairs}"])
    if _has_assumptions(model) or _has_assumptions(reference):
        reference = _respelt(reference, spelt_alike(model, reference, [*assume, *apart]))
    reference = with_names(reference, renamed_decisions(model, reference))
    varying = {*stated.values(), *mentioned_in(assume)}
    return unpinned(model, varying), unpinned(reference, varying)


def _settled(
    model: Model, reference: Model, spelling: dict[str, str], explained: set[str]
) -> tuple[Model, Model]:
    """Inputs that are left over are sizes, constants, free, or a reason not to compare."""
    matched, other, tied = _matched(model, reference)
    own, foreign = ({d.name for d in each.inputs} for each in (model, reference))
    ours = own - foreign - tied - explained
    theirs = foreign - own - tied - explained
    if doubts := list(in_doubt(model, ours, reference, theirs)):
        return matched.resting_on(unpaired(model, reference, doubts, spelling)), other
    ours = {name for name in ours if is_written(name, model)}
    theirs = {name for name in theirs if is_written(name, reference)}
    if not ours and not theirs:
        return matched, other
    notes = tuple(constants_note(model, ours, reference, theirs, spelling))
    model, reference, _ = _matched(*with_constants(model, reference, ours, theirs))
    extras = replace(model.extras, remarks=model.extras.remarks + notes)
    return replace(model, extras=extras), reference


def _respelt(reference: Model, names: dict[str, str]) -> Model:
    if not names:
        return reference
    pairs = listed(f"{theirs} is {ours}" for theirs, ours in names.items())
    return _noting(with_names(reference, names), [f"names are matched by their letters: {pairs}"])


def _noting(reference: Model, notes: Sequence[str]) -> Model:
    remarks = (Fault("assumed", text, None, severity="note") for text in notes)
    extras = replace(reference.extras, remarks=(*reference.extras.remarks, *remarks))
    return replace(reference, extras=extras)


def _matched(model: Model, reference: Model) -> tuple[Model, Model, set[str]]:
    """Also the sizes and sets that were tied. The command refuses an ill-formed reference."""
    if not _may_differ(model, reference) or not is_well_formed(reference):
        return model, reference, set()
    inferred = any(map(_has_assumptions, (model, reference)))
    sizes = Sizes(model, reference)
    sizes.match()
    shifts = Shifts(sizes)
    if any(shifts.shared.values()):
        sizes.notes += _shift_notes(shifts)
        sizes.reference = reindexed(sizes.reference, shifts.of, {p.name for p in shifts.shared})
    sizes.use_abstract_sets()
    if inferred:
        sizes.use_derived_sets()
    model, ours = giving_way(sizes.model, sizes.reference)
    reference, theirs = giving_way(sizes.reference, sizes.model)
    notes = sizes.notes
    for names, source, other in ((ours, model, reference), (theirs, reference, model)):
        if names:
            notes.append(
                f"what was assumed of {listed(names)} in {source.name} gives way to the "
                f"declarations of {other.name}"
            )
    model, reference = without_contested_signs(model, reference)
    reference = _noting(without_unread_entries(reference, model), notes)
    return model.resting_on(*sizes.premises), reference, sizes.tied


def _may_differ(model: Model, reference: Model) -> bool:
    """Not so for two instances, or for two models that state the same data and decisions."""
    ours, theirs = (each.of_kind(*QUANTITIES) for each in (model, reference))
    if ours == theirs:
        return any(map(_has_assumptions, (model, reference)))
    return bool(model.inputs or reference.inputs) or any(d.binders for d in theirs)


def _has_assumptions(model: Model) -> bool:
    return any(d.assumed or any(c.assumed for c in d.conditions) for d in model.declarations)


def _shift_notes(shifts: Shifts) -> Iterator[str]:
    for by in sorted(set(shifts.shared.values()) - {0}):
        places = [place for place, shift in shifts.shared.items() if shift == by]
        parts = [
            f"the {what} of {listed(dict.fromkeys(names))}"
            for what, kind in (("subscripts", Subscript), ("values", Component))
            if (names := [place.name for place in places if isinstance(place, kind)])
        ]
        theirs = max(0, -by)
        yield (
            f"indices are matched by position: the reference's {theirs} is the model's "
            f"{theirs + by} in {' and in '.join(parts)}, and findings use the model's indices"
        )


def assumed_notes(*models: Model) -> list[Finding]:
    """What the readers and `paired` took for granted. What two files share is said once."""
    notes: dict[str, Finding] = {}
    remarks = dict.fromkeys(remark for model in models for remark in model.extras.remarks)
    for note in (finding_of(remark) for remark in remarks if remark.code == "assumed"):
        first = notes.setdefault(note.message, note)
        if note.span and note.place != first.place:
            also = f"the same goes for {note.place}"
            notes[note.message] = replace(first, notes=(*first.notes, also))
    return list(notes.values())


def assuming(model: Model, formula: str, other: Model | None = None) -> Model:
    """The model with a further check, and with what that needs of the `other` model's data."""
    theirs = [
        d
        for d in (other.of_kind("input", "local") if other else [])
        if d.name not in model.quantities
    ]
    both = model.adding(*theirs)
    check = model.language.read_formula(Source("assumption", formula), both)
    if check.faults:
        raise InputError(*map(finding_of, check.faults))
    needed = both.reach(check, QUANTITIES)
    return model.adding(*(d for d in theirs if d.name in needed), check)


def unmatched_inputs(model: Model, other: Model) -> Iterator[Finding]:
    """The inputs that only `model` has, and that no check ties to those of the other model."""
    if any(p.kind == "unpaired" for each in (model, other) for p in each.premises):
        return
    theirs = {declaration.name for declaration in other.inputs}
    tied = set(theirs)
    for check in model.of_kind("check"):
        if (names := model.reach(check)) & theirs:
            tied |= names
    if alone := [declaration for declaration in model.inputs if declaration.name not in tied]:
        names_text = listed(declaration.name for declaration in alone)
        if all(is_at_hand(d.name, model, other) for d in alone):
            origins = listed(f"`{provenance_of(model)[d.name]}` as {d.name}" for d in alone)
            message = f"only {model.name} reads {origins}"
            yield Finding("unmatched-input", "warning", message, alone[0].span)
            return
        if len(alone) == 1:
            message = f"only {model.name} has the input {names_text}, so it varies freely"
            hint = "pair it with --map, or tie it to other inputs with --assume"
        else:
            message = f"only {model.name} has the inputs {names_text}, so they vary freely"
            hint = "pair them with --map, or tie them to other inputs with --assume"
        yield Finding("unmatched-input", "warning", message, alone[0].span, hint=hint)


def _refuse_misfits(model: Model, reference: Model) -> None:
    theirs = {declaration.name: declaration for declaration in reference.inputs}
    for ours in (d for d in model.inputs if d.name in theirs):
        a, b = form(ours, model), form(theirs[ours.name], reference)
        if a and b and a != b:
            message = f"{ours.name} is {a} here, but {b} in {reference.name}"
            raise refusal("type", message, ours.span, "inputs are matched by name")
