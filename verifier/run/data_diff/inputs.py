"""The changes in the inputs of a model that is read: from JSON, `.dat` and CSV tables."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from verifier.analysis.findings import require_well_formed
from verifier.kernel.admit import inputs_in_order
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.words import word
from verifier.model.data_changes import DataChange
from verifier.model.findings import Finding, InputError, refusal
from verifier.model.model import Model, TableFile
from verifier.model.nodes import Declaration, Sym
from verifier.model.source import Source, Span
from verifier.model.values import ANY_KEY, Atom, Data, Key, Members, Value, as_key, label, show
from verifier.model.walk import free_names
from verifier.model.wording import listed
from verifier.readers.common.json_data import data_from_json, place_of
from verifier.readers.common.text import read_source
from verifier.readers.data_places import Places, places_in_dat, places_in_json, places_in_table
from verifier.readers.instances import Given, admitted, completed, yielding_to
from verifier.readers.mathprog.tables import add_tables
from verifier.run.data_diff.versions import Chosen, Instance, Versions, merged_order

_DATA_FILES, _TABLE_FILES = (".dat", ".json"), (".csv", ".tsv")


@dataclass(frozen=True)
class _Side:
    """`written` lacks the values that the model's defaults give, and `instance` has them."""

    written: Data
    instance: Data
    source: Source
    places: Places
    warnings: list[Finding]

    def place(self, name: str, key: Key) -> Span:
        return self.places.get((name, key)) or place_of(self.source, name)


def versions_of_inputs(model: Model, old: Given, new: Given) -> Versions:
    require_well_formed(model)
    if not model.inputs:
        hint = "a script that loads its own data needs --run"
        raise refusal("option", f"{model.name} has no inputs, so it takes no data", hint=hint)
    before, after = _side(model, old), _side(model, new)
    found = {at: change for d in model.inputs for at, change in _changes(model, d, before, after)}

    def mix(chosen: Chosen) -> Instance:
        made = {at for at, change in found.items() if change in chosen}
        data = _mixed(model, before.written, after.written, set(found), made)
        data = admitted(model, data, settings=new.settings)
        return yielding_to(model, data), data

    first, last = ((yielding_to(model, s.instance), s.instance) for s in (before, after))
    return Versions(first, last, list(found.values()), mix, (*before.warnings, *after.warnings))


def _side(model: Model, given: Given) -> _Side:
    places: Places = {}
    warnings: list[Finding] = []
    if given.data is None or isinstance(given.data, Mapping):
        source = Source("the data", "")
        data = completed(model, data_from_json(dict(given.data or {})))
        return _Side(data, admitted(model, data, None, given.settings), source, places, warnings)
    if not (path := Path(given.data)).exists():
        raise refusal("file", f"cannot read {path}: there is no such file or folder")
    model, file = _with_tables_in(model, path), _data_file(model, path)
    if file:
        data, warnings = given.read(source := read_source(file), model)
    else:
        source, data = Source(str(path), ""), add_tables(model, _own_section(model))
    for table in model.extras.tables:
        with suppress(InputError):  # a JSON file may take the place of a table
            places.update(places_in_table(table, _home(table) / _name(table, model, data)))
    if file and source.text.lstrip().startswith("{"):
        places |= places_in_json(source, data)
    elif file:
        with suppress(InputError):  # it is in a format of the caller's own
            places |= places_in_dat(source, model)
    return _Side(data, admitted(model, data, source, given.settings), source, places, warnings)


def _own_section(model: Model) -> Data:
    """The data in the model's own file, without that of its tables."""
    tables = {name for t in model.extras.tables for name in (t.set_name, *t.columns)}
    return {name: table for name, table in (model.data or {}).items() if name not in tables}


def _home(table: TableFile) -> Path:
    return Path(table.span.source.name).parent


def _name(table: TableFile, model: Model, data: Data) -> str:
    return word(Evaluator(model, data).value(table.path, {}))


def _data_file(model: Model, path: Path) -> Path | None:
    if not path.is_dir():
        return None if path.suffix.lower() in _TABLE_FILES else path
    files = sorted(file for file in path.iterdir() if file.suffix.lower() in _DATA_FILES)
    if len(files) > 1:
        names = listed(file.name for file in files)
        raise refusal("file", f"{path} holds several data files: {names}", hint="name one of them")
    if not files and not model.extras.tables:
        hint = "a script that loads its own tables needs --run"
        raise refusal("file", f"{path} holds no .dat or .json file", hint=hint)
    return files[0] if files else None


def _with_tables_in(model: Model, path: Path) -> Model:
    """The model with the tables of that folder, or with that file for one of its tables."""
    if not path.is_dir() and path.suffix.lower() not in _TABLE_FILES:
        return model
    named = (table for table in model.extras.tables if not free_names(table.path))
    names = {id(table): Path(_name(table, model, {})) for table in named}
    if path.is_dir():
        files = {
            at: file
            for at, name in names.items()
            for file in (path / name.name, path / name)
            if file.is_file() and file.is_relative_to(path)
        }
    else:
        files = {at: path for at, name in names.items() if name.name == path.name}
        fitting = [id(table) for table in model.extras.tables if _fits(table, path)]
        if not files and len({names.get(at, at) for at in fitting}) == 1:
            files = dict.fromkeys(fitting, path)
    if not files and not (path.is_dir() and _data_file(model, path)):
        hint = f"it reads {listed(map(str, names.values()))}" if names else ""
        raise refusal("file", f"cannot tell which of the model's tables {path} gives", hint=hint)
    tables = (_at(t, files[id(t)]) if id(t) in files else t for t in model.extras.tables)
    return replace(model, extras=replace(model.extras, tables=tuple(tables)))


def _fits(table: TableFile, path: Path) -> bool:
    try:
        list(places_in_table(table, path))
    except InputError:
        return False
    return True


def _at(table: TableFile, file: Path) -> TableFile:
    """A table's file is named from the model's folder."""
    is_here = _home(table) == Path()
    return replace(table, path=Sym(str(file if is_here else file.absolute())))


def _changes(
    model: Model, declaration: Declaration, before: _Side, after: _Side
) -> Iterator[tuple[tuple[str, Key], DataChange]]:
    """An entry whose subscripts exist on one side only comes and goes with them, as one change."""
    name = declaration.name
    old, new = (side.written.get(name, {}) for side in (before, after))
    if old == new:
        return
    exist = [Evaluator(model, side.instance).keys(declaration) for side in (before, after)]
    for key in merged_order(old, new):
        was, now = old.get(key), new.get(key)
        if was == now or (key != ANY_KEY and not all(key in keys for keys in exist)):
            continue
        title = f"the default of {name}" if key == ANY_KEY else label(name, key)
        if isinstance(was, Members) and isinstance(now, Members):
            for member in merged_order(was, now):
                if (member in was) != (member in now):
                    at, text = key + as_key(member), _atom(member)
                    side, ends = (before, (text, None)) if member in was else (after, (None, text))
                    yield (name, at), DataChange(side.place(name, at), name, title, *ends)
            continue
        span = (before if now is None else after).place(name, key)
        yield (name, key), DataChange(span, name, title, _atom(was), _atom(now))


def _atom(value: Value) -> Atom | None:
    atom: Atom | None = show(value) if isinstance(value, Members | tuple) else value
    return atom


def _mixed(
    model: Model, old: Data, new: Data, changed: set[tuple[str, Key]], made: set[tuple[str, Key]]
) -> Data:
    data: Data = {}
    for declaration in inputs_in_order(model):
        name, table = declaration.name, {}
        was, now = old.get(name, {}), new.get(name, {})
        exist = Evaluator(model, data).keys(declaration)
        for key in merged_order(was, now):
            if (name, key) in changed:
                value = (now if (name, key) in made else was).get(key)
            elif isinstance(was.get(key), Members) and key in now:
                value = Members.of(
                    member
                    for member in merged_order(was[key], now[key])
                    if (member in was[key]) != ((name, key + as_key(member)) in made)
                )
            else:
                value = was.get(key, now.get(key))
            if value is not None and (key in exist or key == ANY_KEY):
                table[key] = value
        if table or name in old:
            data[name] = table
    return data
