"""What an adapter states about its library, and what it may ask of a run that it watches."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

from verifier.readers.recorded.parts import Built


class Watcher(Protocol):
    def makes(self, owner: type, *methods: str, argument: int | None = None) -> None:
        """These methods make the parts that they return, or that they get at that position."""

    def sets_objective(self, owner: type, *methods: str) -> None: ...

    def solves(self, owner: type, *methods: str, argument: int = 0) -> None:
        """These methods solve the model that they get at that position."""

    def solving(self, model: Any) -> None:
        """Ends the run, if this is the model that is wanted."""

    def made(self, thing: Any) -> None:
        """The current line of the script has made this part, or a part with this handle."""

    def is_called_by_script(self) -> bool:
        """Whether the function that asks was called straight from the user's code."""


def by_identity(thing: Any) -> Iterable[Hashable]:
    return [id(thing)]


def objective_of(model: Any) -> Hashable:
    return f"objective {id(model)}"


@dataclass(frozen=True, kw_only=True)
class Library:
    """No adapter imports its library before it meets one of that library's objects.

    `read` works from a list of what it knows, and raises `Unsupported` for the rest. `watch` is
    called in a script's own process, once that has imported `module`. `handles` recognises the
    variables and constraints in one of the library's objects.
    """

    title: str
    module: str
    is_model: Callable[[Any], bool]
    read: Callable[[Any], Built]
    watch: Callable[[Any, Watcher], None]
    handles: Callable[[Any], Iterable[Hashable]] = by_identity

    @property
    def package(self) -> str:
        return self.module.partition(".")[0]
