"""Case files: which models to check against which, and prose. They hold no result."""

import os
import re
import tomllib
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from verifier import InputError, Model, Options
from verifier.model.findings import refusal
from verifier.model.source import Source, at_line
from verifier.model.wording import did_you_mean
from verifier.readers.common.json_data import place_of
from verifier.readers.common.text import read_source
from verifier.readers.files import only_model, read_models, with_layer

FORMAT = 1
T = TypeVar("T")


@dataclass(frozen=True)
class Subject:
    """One model of the paper.

    Those with `apart` are someone else's, and stand under that heading. `quoted_as` and `place` say
    whose text the first layer is, and where it stands.
    """

    name: str
    published: str
    fixed: str
    transcribed: str = ""
    apart: str = ""
    quoted_as: str = ""
    place: str = ""


@dataclass(frozen=True)
class Alternative:
    """Another correction, as Symplex text that is laid over the fixed model."""

    text: str
    layer: str
    sizes: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Prose:
    """Words for the differences in the statements `about`, which then count as one erratum.

    One with a `lead` comes first, and that sentence goes into the opening paragraph. One with
    `apart` is not the paper's, and stands under that heading.
    """

    about: list[str]
    title: str
    text: str = ""
    stage: Literal["reading", "meaning", "any"] = "any"
    shown_in: str = ""
    lead: str = ""
    apart: str = ""
    alternative: list[Alternative] = field(default_factory=list)


@dataclass(frozen=True)
class Question:
    """A statement for a check to settle. A `layer` is Symplex text that is laid over its model."""

    statement: str
    kind: Literal[
        "claim", "example", "optimum", "solutions", "relaxations", "implied", "bound", "rows",
        "products",
    ]  # fmt: skip
    model: str
    layer: str = ""
    reference: str = ""
    reference_layer: str = ""
    name: str = ""
    data: str = ""
    shows: str = ""
    called: str = "the model"
    reference_called: str = "the reference"
    assume: list[str] = field(default_factory=list)
    map: dict[str, str] = field(default_factory=dict)
    sizes: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Remark:
    title: str
    check: list[Question]
    text: str = ""


@dataclass(frozen=True)
class Instances:
    """A file or a folder. Without `model`, it is for every model that is not `apart`."""

    path: str
    model: str = ""
    set: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Pictures:
    """The names of what to draw. `assignment` is a binary over item, place and perhaps resource."""

    predecessors: str = ""
    assignment: str = ""
    duration: str = ""
    start: str = ""
    horizon: str = ""
    place: str = "station"


@dataclass(frozen=True)
class Case:
    title: str
    model: list[Subject]
    format: int = FORMAT
    citation: str = ""
    caveat: str = ""
    author: str = ""
    date: str = ""
    glossary: dict[str, str] = field(default_factory=dict)
    meanings: dict[str, str] = field(default_factory=dict)
    sizes: dict[str, int] = field(default_factory=dict)
    erratum: list[Prose] = field(default_factory=list)
    remark: list[Remark] = field(default_factory=list)
    instances: list[Instances] = field(default_factory=list)
    pictures: Pictures = Pictures()
    source: Source = field(default=Source("", ""), metadata={"internal": True})
    # A case that is only a model file has no corrections.
    is_corrected: bool = field(default=True, metadata={"internal": True})
    sheet: Source | None = field(default=None, metadata={"internal": True})  # of `--notation`
    loaded: dict[tuple[str, str], Model] = field(
        default_factory=dict, compare=False, repr=False, metadata={"internal": True}
    )

    @property
    def folder(self) -> Path:
        return Path(self.source.name).parent

    @property
    def name(self) -> str:
        return Path(self.source.name).name

    def load(self, path: str, layer: str = "") -> Model:
        """A model with Symplex text laid over it. Most are asked for many times."""
        if (path, layer) not in self.loaded:
            source = Source(str(self.folder / "(layer in the case)"), layer)
            if layer:
                model = with_layer(self.load(path), source, self.sheet)
            else:
                model = only_model(read_models(self.folder / path, self.sheet), self.folder / path)
            self.loaded[path, layer] = model
        return self.loaded[path, layer]

    def error(self, message: str, near: str, hint: str = "") -> InputError:
        return refusal("case", message, place_of(self.source, near), hint)

    def with_instances(self, path: Path, settings: Sequence[str]) -> "Case":
        return replace(self, instances=[Instances(str(path.resolve()), set=list(settings))])

    def options(self, given: Options, max_size: int | None) -> Options:
        """The command line can lower the case's sizes, and `--size` sets one outright."""
        own = {name: min(size, max_size or size) for name, size in self.sizes.items()}
        return replace(given, sizes=own | dict(given.sizes))


def bundled_models() -> Path:
    """In a wheel the folder lies inside the package, and in a checkout beside it."""
    package = Path(__file__).parent.parent
    return package / "models" if (package / "models").is_dir() else package.parent / "models"


def bundled_case() -> Path:
    return bundled_models() / "dimeny_koltai_2024" / "case.toml"


def case_of_models(path: Path, sheet: Source | None) -> Case:
    """Each model of a file, as it stands."""
    models = read_models(path, sheet)
    subjects = []
    for model in models:
        name = model.name.removeprefix(str(model.path.parent) + os.sep)
        subjects.append(Subject(name, name, name, apart=name if models[1:] else ""))
    return Case(
        f"What errata finds in {models[0].path.name}",
        subjects,
        caveat=(
            "Nobody has checked this reading against the text. "
            "Look at what was assumed before you quote a warning."
        ),
        source=Source(str(models[0].path), ""),
        is_corrected=False,
        sheet=sheet,
    )


def read_case(path: Path, notation: str | os.PathLike[str] | None = None) -> Case:
    sheet = read_source(os.fspath(notation)) if notation else None
    if not path.is_dir() and path.suffix.lower() not in (".toml", ".txt", ""):
        return case_of_models(path, sheet)
    source = read_source(path / "case.toml" if path.is_dir() else path)
    try:
        table = tomllib.loads(source.text.replace("\u00a0", " "))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        place = at_line(source, int(line[1]) if line else 10**9)
        raise refusal(
            "case", f"not valid TOML: {error}", place, "" if line else "is the file cut off?"
        ) from None
    if (version := table.get("format", FORMAT)) != FORMAT:
        raise refusal(
            "case",
            f"this version reads format {FORMAT}, not {version!r}",
            place_of(source, "format"),
        )
    case = replace(_converted(table, Case, "the case", source), source=source, sheet=sheet)
    names = [subject.name for subject in case.model]
    if len(set(names)) < len(names) or not names:
        raise case.error(
            "a case needs at least one [[model]], each with a name of its own", "model"
        )
    for name in [
        *(prose.shown_in for prose in case.erratum),
        *(entry.model for entry in case.instances),
    ]:
        if name and name not in names:
            raise case.error(
                f"there is no [[model]] called {name}", name, did_you_mean(name, names)
            )
    return case


def _converted(value: Any, kind: type[T], name: str, source: Source) -> T:
    """The TOML value as the type that the dataclasses above ask for."""

    def wrong(message: str, near: str = name, hint: str = "") -> InputError:
        return refusal("case", message, place_of(source, near), hint)

    origin: Any = get_origin(kind) or (dict if hasattr(kind, "__dataclass_fields__") else kind)
    result: Any = value
    if origin is Literal:
        if value not in get_args(kind):
            raise wrong(f"{name} is one of {', '.join(get_args(kind))}, not {value}", str(value))
    elif type(value) is not origin:
        wanted = {dict: "a table", list: "a list", str: "a string", int: "a whole number"}[origin]
        raise wrong(f"{name} must be {wanted}")
    elif origin is list:
        result = [_converted(item, get_args(kind)[0], name, source) for item in value]
    elif get_origin(kind) is dict:
        result = {
            key: _converted(item, get_args(kind)[1], key, source) for key, item in value.items()
        }
    elif origin is dict:
        known = {f.name: f for f in fields(kind) if not f.metadata}  # type: ignore[arg-type]
        for key in sorted(value.keys() - known.keys()):
            raise wrong(f"{name} has no key {key}", key, did_you_mean(key, known))
        for key, spec in known.items():
            if key not in value and spec.default is MISSING and spec.default_factory is MISSING:
                raise wrong(
                    f"{name} needs the key {key}",
                    next((v for v in value.values() if isinstance(v, str)), name),
                )
        hints = get_type_hints(kind)
        result = kind(
            **{key: _converted(item, hints[key], key, source) for key, item in value.items()}
        )
    converted: T = result
    return converted
