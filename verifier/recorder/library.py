"""What a file of `libraries` states about its library, and what it may ask of a watcher."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from .parts import Built


@dataclass(frozen=True)
class Solve:
    """A solve call that is about to start.

    `read` gives what the solver will get. `is_optimal` takes what the call has returned.
    """

    model: Any
    read: Callable[[], Built]
    is_optimal: Callable[[Any], bool]


class Watcher(Protocol):
    """Methods that a release of the library lacks are left out."""

    stands_in: bool  # whether a solver that is not installed may be replaced

    def makes(self, owner: Any, *methods: str, argument: int | None = None) -> None:
        """These methods make the parts that they return, or that they get at that position."""

    def appends(self, owner: Any, *methods: str, counts: Callable[[Any], tuple[int, int]]) -> None:
        """These methods add parts at the end. `counts` gives the variables and constraints."""

    def sets_objective(self, owner: Any, *methods: str) -> None: ...

    def solves(self, owner: Any, *methods: str, call: Callable[..., Solve | None]) -> None:
        """`call` takes the arguments of such a method. It gives None if nothing will be solved."""

    def probes(self, owner: Any, *methods: str) -> None:
        """What these methods solve is the library's own affair, such as a test of a licence."""

    def wrap(self, owner: Any, method: str, around: Callable[..., Any]) -> None:
        """`around` is called in place of the method, with the method and then its arguments."""

    def replace(self, owner: Any, name: str, value: Any) -> None: ...

    def made(self, thing: Any) -> None:
        """The current line has made this part, or a part with this text as its handle."""

    def lacks(self, solver: str) -> None:
        """The code has asked for a solver that is not installed."""


def by_identity(thing: Any) -> Iterable[Hashable]:
    return [id(thing)]


def objective_of(model: Any) -> str:
    """The handle of a model's objective."""
    return f"objective {id(model)}"


def numbered(model: Any, kind: str, at: int) -> str:
    """The handle of a `variable` or a `constraint` that is known only by its position."""
    return f"{kind} {at} of {id(model)}"


def subclasses(kind: Any) -> list[Any]:
    """With the class itself, and each once."""
    below = [each for child in kind.__subclasses__() for each in subclasses(child)]
    return list(dict.fromkeys([kind, *below]))


@dataclass(frozen=True)
class Library:
    """No file imports its library before it meets one of that library's objects.

    The library's classes are defined under `package`. `read` works from a list of what it knows,
    and raises `Unsupported` for the rest. Each of the `hooks` is called as soon as the module of
    its name is imported. `handles` recognises the parts in one of the library's objects.
    """

    title: str
    package: str
    is_model: Callable[[Any], bool]
    read: Callable[[Any], Built]
    hooks: Mapping[str, Callable[[Any, Watcher], None]]
    handles: Callable[[Any], Iterable[Hashable]] = by_identity
