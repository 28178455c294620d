"""The options that commands share. Each is stated once, as a field of a group."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

Form = Literal["text", "json", "sarif", "markdown"]
NotationSheet = Annotated[
    Path | None, Option(metavar="FILE", help="For a paper: a sheet from `errata notation`.")
]


class Engine(StrEnum):
    auto = "auto"
    smt = "smt"
    random = "random"


class FailOn(StrEnum):
    error = "error"
    warning = "warning"
    note = "note"


@dataclass(frozen=True)
class Output:
    json: Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")] = False
    verbose: Annotated[
        bool, Option("--verbose", "-v", help="List the checks that passed, too.")
    ] = False
    traceback: Annotated[
        bool, Option("--traceback", help="Print the traceback of an internal error.")
    ] = False

    @property
    def form(self) -> Form:
        return "json" if self.json else "text"


@dataclass(frozen=True)
class OutputOrSarif(Output):
    sarif: Annotated[bool, Option("--sarif", help="Print SARIF 2.1.0.")] = False

    @property
    def form(self) -> Form:
        return "sarif" if self.sarif else super().form


@dataclass(frozen=True)
class OutputOfDiff(OutputOrSarif):
    markdown: Annotated[bool, Option("--markdown", help="Print Markdown for a pull request.")] = (
        False
    )

    @property
    def form(self) -> Form:
        return "markdown" if self.markdown else super().form


@dataclass(frozen=True)
class Sizes:
    max_size: Annotated[
        int | None,
        Option(
            metavar="N",
            help="The largest value of every size [default: prove up to 4, then look further].",
        ),
    ] = None
    size: Annotated[
        list[str] | None, Option(metavar="NAME=N", help="The largest value of one size.")
    ] = None


@dataclass(frozen=True)
class Run:
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="For each check [default: 60, and 120 for a repair]."),
    ] = None
    total_time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For the whole command [default: none].")
    ] = None
    seed: Annotated[int, Option(metavar="N", help="For all sampling.")] = 0
    samples: Annotated[int, Option(metavar="N", help="How many instances are drawn.")] = 200
    jobs: Annotated[
        int | None, Option(metavar="N", help="Checks at a time [default: all cores].")
    ] = None
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run the checks on this Dask scheduler.")
    ] = None


@dataclass(frozen=True)
class Scripts:
    execute: Annotated[
        bool,
        Option(
            "--run",
            help="Run a Python file for the model that it solves. It gets what follows --.",
        ),
    ] = False
    python: Annotated[
        str | None, Option(metavar="PATH", help="With --run: the interpreter [default: errata's].")
    ] = None
    take: Annotated[
        str | None,
        Option(metavar="N|failed", help="With --run: the Nth solve call, or the first that fails."),
    ] = None
    notation: NotationSheet = None


@dataclass(frozen=True)
class Settings:
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="Set an input, or an entry as in t[3][R]=5."),
    ] = None
    robot_factor: Annotated[
        str | None,
        Option(metavar="F", help="For .alb data: robots can do every task, in F times the time."),
    ] = None


@dataclass(frozen=True)
class Selection:
    select: Annotated[
        list[str] | None, Option(metavar="CODE,...", help="Report only these codes.")
    ] = None
    ignore: Annotated[
        list[str] | None, Option(metavar="CODE,...", help="Do not report these codes.")
    ] = None
    fail_on: Annotated[FailOn, Option(help="The least severity that gives exit 1.")] = FailOn.error
    baseline: Annotated[
        Path | None, Option(metavar="FILE", help="Report only findings that are not in this file.")
    ] = None
    write_baseline: Annotated[
        Path | None, Option(metavar="FILE", help="Save today's findings as the baseline.")
    ] = None


@dataclass(frozen=True)
class Comparison:
    engine: Annotated[Engine, Option(help="z3, samples, or both.")] = Engine.auto
    relations: Annotated[
        bool, Option(help="Also compare the solutions and the LP relaxations.")
    ] = True
    same_solutions: Annotated[
        bool, Option("--same-solutions", help="A solution that one model lacks is an error.")
    ] = False
    allow_scaling: Annotated[
        bool,
        Option("--allow-scaling", help="An objective may be a multiple of the other, or shifted."),
    ] = False


@dataclass(frozen=True)
class Page:
    """Where a result is to be saved as well."""

    path: Path | None
    title: str


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees each field of a dataclass as an option, and the command gets the dataclass."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {n: p.annotation for n, p in own.items() if is_dataclass(p.annotation)}
    flat: list[inspect.Parameter] = []
    for name, parameter in own.items():
        flat += (
            inspect.signature(groups[name]).parameters.values() if name in groups else [parameter]
        )

    @wraps(command)
    def regrouped(**given: Any) -> None:
        for name, group in groups.items():
            fields = inspect.signature(group).parameters
            given[name] = group(**{field: given.pop(field) for field in fields})
        command(**given)

    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    regrouped.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    regrouped.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return regrouped
