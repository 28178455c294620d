"""Choosing the language of a file, and one of the models in it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from verifier.model.findings import InputError, refusal
from verifier.model.language import Language
from verifier.model.model import PICK, Model
from verifier.model.source import Source, Span
from verifier.model.wording import did_you_mean, listed
from verifier.readers.common.code_pages import code_page_notes
from verifier.readers.common.text import read_source
from verifier.readers.lp_mps import LP, MPS
from verifier.readers.mathprog import MATHPROG
from verifier.readers.paper import LATEX
from verifier.readers.python import PYTHON
from verifier.readers.symplex import SYMPLEX


def _read_layers(source: Source, sheet: Source | None = None) -> list[Model]:
    return [with_layer(Model(source.name, (), _LAYERED), source, sheet)]


# A Symplex file may extend a file of any language, and only this module knows them all.
_LAYERED = replace(SYMPLEX, read=_read_layers)
# A record imports its reader only when that is called, so a command loads just the one it needs.
LANGUAGES = (_LAYERED, MATHPROG, PYTHON, LP, MPS, LATEX)


def with_layer(model: Model, layer: Source, sheet: Source | None = None) -> Model:
    """The model with Symplex text laid over it."""
    from verifier.readers.symplex.layers import read_symplex

    return read_symplex(layer, model, lambda path: _read_extended(path, sheet))


def _read_extended(path: Path, sheet: Source | None) -> Source | Model:
    """The text of a Symplex file, whatever its name, or else the model of another language."""
    source = read_source(str(path) if path.exists() else str(path).partition(PICK)[0])
    try:
        language = language_of(source)
    except InputError:
        return source
    return source if language == SYMPLEX else only_model(read_models(path, sheet), path)


def language_named(name: str) -> Language:
    return {language.name: language for language in LANGUAGES}[name]


def read_models(path: str | Path, sheet: Source | None = None) -> list[Model]:
    """The models in a file, or the one that `FILE::NAME` picks.

    Defects in their statements are left in the tree, for `lint`. `sheet` has the notation of a
    paper.
    """
    file, _, wanted = (str(path), "", "") if Path(path).exists() else str(path).partition(PICK)
    if Path(file).suffix.lower() == ".pdf":
        message = "a PDF is not read, since it does not keep the structure of its formulas"
        hint = "give the LaTeX source that it was made from"
        raise refusal("file", message, Span(Source(file, ""), 0, 0), hint)
    source = read_source(file)
    models = _models_in(source, sheet)
    if notes := code_page_notes(source):
        models = [
            replace(model, extras=replace(model.extras, remarks=model.extras.remarks + notes))
            for model in models
        ]
    if len(models) > 1:
        models = [
            model.named(file + PICK + _labels(models)[at][0]) for at, model in enumerate(models)
        ]
    if wanted:
        models = [_picked(models, wanted, source)]
    return [m.language.complete(m) if m.language.complete else m for m in models]


def is_paper(path: Path) -> bool:
    return path.suffix.lower() in (*LATEX.suffixes, *LATEX.shared_suffixes)


def _read(language: Language, source: Source, sheet: Source | None) -> Sequence[Model]:
    if sheet and language is LATEX:
        from verifier.readers.paper.reader import read_document

        return read_document(source, sheet)
    return _read_layers(source, sheet) if language is _LAYERED else language.read(source)


def _models_in(source: Source, sheet: Source | None) -> list[Model]:
    """Those of a notebook are the models of its code, followed by those of its Markdown."""
    suffix = Path(source.name).suffix.lower()
    seconds = [language for language in LANGUAGES if suffix in language.shared_suffixes]
    further = [model for language in seconds for model in _read(language, source, sheet)]
    try:
        own = _read(language_of(source), source, sheet)
    except InputError:
        if not further:
            raise
        return further
    return [*(model for model in own if not (further and is_nothing(model))), *further]


def is_nothing(model: Model) -> bool:
    """Whether a reader gave it only to say that it found no model."""
    return all(any(f.code == "no-decision" for f in d.faults) for d in model.declarations)


def only_model(models: Sequence[Model], path: object) -> Model:
    """What a notebook's Markdown says beside its code restates that, so the code counts."""
    first, *others = [model for model in models if model.language == PYTHON] or models
    if others:
        names = listed((labels[0] for labels in _labels(models)), "or")
        message = f"{path} has {len(models)} models"
        raise refusal("option", message, hint=f"pick one as {path}{PICK}NAME, with {names}")
    return first


def parse_model(source: Source) -> Model:
    """The first model in a text. No file is opened for its data."""
    return language_of(source).read(source)[0]


def language_of(source: Source) -> Language:
    suffix = Path(source.name).suffix.lower()
    for language in LANGUAGES:
        if suffix in language.suffixes:
            return language
        if suffix == ".txt" and language.recognises and re.search(language.recognises, source.text):
            return language
    usual = listed((language.suffixes[0] for language in LANGUAGES), "or")
    raise refusal("file", f"the name of a model file ends in {usual}", Span(source, 0, 0))


def _labels(models: Sequence[Model]) -> list[tuple[str, ...]]:
    """The names that pick each model: those that no other has, and its number."""
    every = [label for model in models for label in set(model.extras.labels)]
    return [
        (*(label for label in model.extras.labels if every.count(label) == 1), str(number))
        for number, model in enumerate(models, 1)
    ]


def _picked(models: Sequence[Model], wanted: str, source: Source) -> Model:
    labels = _labels(models)
    for model, own in zip(models, labels, strict=True):
        if wanted in own:
            return model
    hint = did_you_mean(wanted, (label for own in labels for label in own))
    hint = hint or f"it has {listed(own[0] for own in labels)}"
    raise refusal("option", f"{source.name} has no single model called {wanted}", None, hint)
