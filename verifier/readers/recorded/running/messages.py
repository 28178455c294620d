"""What passes between errata and the script's process."""

from dataclasses import dataclass

from verifier.model.codes import Code
from verifier.readers.recorded.parts import Built


@dataclass(frozen=True, slots=True)
class Place:
    file: str
    line: int


@dataclass(frozen=True)
class Request:
    """`text` is the script, or the code cells of a notebook. `wanted` is the NAME of FILE::NAME."""

    file: str
    text: str
    wanted: str
    seconds: float


@dataclass(frozen=True)
class Taken:
    """A model with names, and the place that made each part. It was taken at `place`."""

    built: Built
    variables: list[Place]
    constraints: list[Place]
    objective: Place
    place: Place
    at_solve: bool


@dataclass(frozen=True)
class Failure:
    code: Code
    message: str
    place: Place | None = None
    hint: str = ""
