"""Models that a Python library has built, as models of ours. Each is one instance.

`verifier.recorder` writes such a model down, in this process or in that of a script (`launch`).
`instance` makes a model of the recording.
"""

import inspect
from collections.abc import Iterator, Mapping
from typing import Any

from verifier.model.findings import InputError
from verifier.model.model import Model
from verifier.model.wording import listed
from verifier.readers.recorded.claims import claims_in
from verifier.readers.recorded.instance import model_of
from verifier.readers.recorded.places import Places
from verifier.recorder.libraries import LIBRARIES, library_of
from verifier.recorder.libraries.mip import note_hidden_constraints
from verifier.recorder.parts import Built, Unsupported
from verifier.recorder.recording import record
from verifier.recorder.watching import Watch

__all__ = ["Unsupported", "as_model", "built_model", "library_of", "note_hidden_constraints"]
_NAME = "your model"


def as_model(thing: Any) -> Model:
    """Raises `Unsupported` for a model with a part that cannot be read."""
    library = library_of(thing)
    if not library or not library.is_model(thing):
        titles = listed((library.title for library in LIBRARIES), "or")
        raise TypeError(f"expected a {titles} model, not {type(thing).__name__}")
    return built_model(library.read(thing))


def built_model(built: Built, watch: Watch | None = None) -> Model:
    """Its parts have their lines only if a watch has seen them being made."""
    places = Places(_NAME)
    recording = record(built, watch, _callers_names(), lambda files: claims_in(files, places))
    try:
        return model_of(_NAME, recording, places)
    except InputError as error:
        raise Unsupported(error.findings[0].message) from None


def _callers_names() -> Iterator[Mapping[str, Any]]:
    """Those of the first function outside errata."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("verifier", "errata"):
        frame = frame.f_back
    if frame:
        yield from (frame.f_locals, frame.f_globals)
