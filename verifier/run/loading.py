"""From whatever a user calls a model to the models in it."""

import os
import sys
from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING, TypeAlias

from verifier.effort.options import Options
from verifier.model import limits
from verifier.model.findings import refusal
from verifier.model.model import Model
from verifier.readers.common.text import read_source
from verifier.readers.files import only_model, read_models

if TYPE_CHECKING:
    from verifier.readers.recorded.session import Script

# A built model of a library is one too, but has no type that we could name.
ModelLike: TypeAlias = Model | str | PathLike[str] | Callable[..., object] | object


def load_one(model: ModelLike, options: Options) -> Model:
    """Of a paper, the rows that could be read. The others become premises."""
    loaded = only_model(load_all(model, options), model)
    if not loaded.extras.displays:
        return loaded
    from verifier.readers.paper.ledger import without_unread_rows

    return without_unread_rows(loaded)


def load_script(model: ModelLike, options: Options) -> "Script | None":
    """The run of a script, if it is one and is to be run."""
    if not (options.run and isinstance(model, str | PathLike)):
        return None
    from verifier.readers.recorded.launch import is_script
    from verifier.readers.recorded.session import script_at

    sys.setrecursionlimit(max(sys.getrecursionlimit(), limits.RECURSION))
    return script_at(path, options) if is_script(path := os.fspath(model)) else None


def load_all(model: ModelLike, options: Options) -> list[Model]:
    """Their defects are left for `lint`."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), limits.RECURSION))
    if isinstance(model, Model):
        return [model]
    if isinstance(model, str | PathLike):
        return _in_file(os.fspath(model), options)
    from verifier.readers.recorded import as_model, library_of

    if library_of(model) or not callable(model):
        return [as_model(model)]
    if options.run:
        raise refusal("option", "`run` takes the path of a script, not a function")
    from verifier.readers.python.live import read_callable

    return [read_callable(model)]


def _in_file(path: str, options: Options) -> list[Model]:
    if options.run:
        from verifier.readers.recorded.launch import is_script, run_script

        if is_script(path):
            return [run_script(path, options)]
    return read_models(path, read_source(os.fspath(options.notation)) if options.notation else None)
