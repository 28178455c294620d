"""An instance from a data file, from the model's own file, and from `--set`."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from verifier.analysis.findings import require_well_formed
from verifier.kernel.admit import admit, is_instance
from verifier.kernel.given import without_assumptions
from verifier.model.findings import Finding, InputError, finding_of, refusal
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Declaration, Fault
from verifier.model.source import Source, Span
from verifier.model.values import Data, Members
from verifier.model.wording import did_you_mean, listed
from verifier.readers.common.code_pages import code_page_notes
from verifier.readers.common.json_data import atom_from_json, data_from_json, parse_json, place_of
from verifier.readers.common.text import read_source
from verifier.readers.python.json_lists import as_instance

_SETTING = re.compile(r"\s*([^\s=\[]+)((?:\[[^\]]*\])*)\s*=(.*)", re.DOTALL)


def read_data(source: Source, model: Model) -> tuple[Data, list[Finding]]:
    """The data in a JSON or MathProg data file, and warnings."""
    data = parse_data(source, model)
    return data, data_notes(data, model, source)


@dataclass(frozen=True)
class Given:
    """Where an instance comes from.

    `data` is a file that `read` takes, or a mapping in the form of an instance file. It takes the
    place of the data in the model's own file. Each of the `settings` is `NAME=VALUE`.
    """

    data: Mapping[str, Any] | str | PathLike[str] | None = None
    settings: Sequence[str] = ()
    read: Callable[[Source, Model], tuple[Data, list[Finding]]] = read_data

    def __bool__(self) -> bool:
        return self.data is not None or bool(self.settings)

    def instance(self, model: Model) -> tuple[Data, list[Finding]]:
        """Admitted data, and warnings."""
        require_well_formed(model)
        source, warnings = None, list[Finding]()
        if self.data is None:
            data = own_data(model)
        elif isinstance(self.data, Mapping):
            data = completed(model, data_from_json(as_instance(dict(self.data), model)))
            warnings = _unused_data(data, model, None)
        else:
            data, warnings = self.read(source := read_source(Path(self.data)), model)
        return admitted(model, data, source, self.settings), warnings


def has_own_data(model: Model) -> bool:
    """Whether the model's file is meant to hold an instance. A script may hold only a part."""
    return model.data is not None and not model.extras.awaited


def own_data(model: Model) -> Data:
    """The data of the model's data section and tables. A table that was not read is an error."""
    if model.extras.unread:
        raise InputError(*map(finding_of, model.extras.unread))
    return dict(model.data or {})


def parse_data(source: Source, model: Model) -> Data:
    """The data in a JSON or MathProg data file, not yet checked against the model.

    The model's tables add theirs. What a JSON file gives takes the place of a table's.
    """
    from verifier.readers.mathprog.reader import read_data_file
    from verifier.readers.mathprog.tables import add_tables

    if Path(source.name).suffix.lower() == ".json" or source.text.lstrip().startswith("{"):
        data = data_from_json(as_instance(parse_json(source), model), source)
        data = add_tables(model, data, overriding=data.keys())
    else:
        data = add_tables(model, read_data_file(source, model))
    return completed(model, data)


def completed(model: Model, data: Data) -> Data:
    """A script that holds a part of an instance keeps the values that `data` does not give."""
    return (model.data or {}) | data if model.extras.awaited else data


def data_notes(data: Data, model: Model, source: Source) -> list[Finding]:
    from verifier.readers.mathprog.data import ranges_as_words

    remarks = (*code_page_notes(source), *ranges_as_words(data, model))
    return [*map(finding_of, remarks), *_unused_data(data, model, source)]


def _unused_data(data: Data, model: Model, source: Source | None) -> list[Finding]:
    return [
        Finding(
            "unused",
            "warning",
            f"the model has no input {name}",
            place_of(source, name) if source else None,
            hint=did_you_mean(name, model.quantities),
        )
        for name in sorted(data.keys() - {d.name for d in model.inputs})
    ]


def admitted(
    model: Model, data: Data, source: Source | None = None, settings: Sequence[str] = ()
) -> Data:
    """The instance, with the settings made. An error points into `source`, or at its setting."""
    data, places = dict(data), dict[str, Span]()
    for setting in settings:
        name, places[name] = _apply(setting, model, data)

    def place(name: str) -> Span | None:
        return places.get(name) or (place_of(source, name) if source else None)

    return admit(*without_assumptions(model, _idle_sets(model, data) | data), place)


def _idle_sets(model: Model, data: Data) -> Data:
    """Where data is needed only once it is used, a set that nothing depends on may have none."""
    idle = [d for d in model.inputs if d.is_set and not (d.binders or d.body or d.name in data)]
    if not idle or not model.language.rules.partial_inputs:
        return {}
    roots = (d for d in model.declarations if d.kind not in ("input", "local") or data.get(d.name))
    used = {name for root in roots for name in model.reach(root, QUANTITIES)}
    return {d.name: {(): Members.of(())} for d in idle if d.name not in used}


def yielding_to(model: Model, data: Data) -> Model:
    """The model for a user's instance. What its reader only assumed gives way, with a note."""
    kept, _ = without_assumptions(model, data)
    if set(kept.declarations) == set(model.declarations) or is_instance(data, model):
        return model
    lost = [d for d in model.declarations if d not in kept.declarations]
    names = listed(sorted({name for d in lost for name in _subjects(d, model)}))
    message = f"the instance contradicts some of what was assumed about {names}"
    remark = Fault("assumed", f"{message}, so that is not assumed", None, severity="note")
    return replace(kept, extras=replace(kept.extras, remarks=(*kept.extras.remarks, remark)))


def _subjects(declaration: Declaration, model: Model) -> set[str]:
    return set(model.reach(declaration)) if declaration.kind == "check" else {declaration.name}


def _apply(setting: str, model: Model, data: Data) -> tuple[str, Span]:
    """`NAME=VALUE` or `NAME[sub][sub]=VALUE`, where the value is JSON or a bare word."""
    span = Span(Source("--set", setting), 0, len(setting))
    if not (match := _SETTING.fullmatch(setting)):
        raise refusal("option", "expected NAME=VALUE", span)
    name, inputs = match[1], [d.name for d in model.inputs]
    if name not in inputs:
        raise refusal("option", f"the model has no input {name}", span, did_you_mean(name, inputs))
    try:
        value = parse_json(Source("--set", f'{{"value": {match[3]}}}'))["value"]
    except InputError:
        value = match[3].strip()
    key = tuple(atom_from_json(part.strip(), name) for part in re.findall(r"[^\[\],]+", match[2]))
    kept = {old: v for old, v in data.get(name, {}).items() if old[: len(key)] != key}
    data[name] = kept | {
        key + rest: v for rest, v in data_from_json({name: value}, span.source)[name].items()
    }
    return name, span
