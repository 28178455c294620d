"""The command line: arguments and their help.

`commands` does the work, and loads only when needed.
"""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

app = typer.Typer(
    help="A symbolic verifier for optimisation models.\n\n"
    "Exit status: 0 nothing wrong, 1 an error was found, 2 unusable input, 3 a check ended "
    "unknown.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


class Engine(StrEnum):
    auto = "auto"
    smt = "smt"
    random = "random"


ModelFile = Annotated[Path, Argument(metavar="MODEL", help="A .symplex, .mod, .lp or .mps file.")]
DataFile = Annotated[Path | None, Argument(metavar="[DATA]", help="A .json, .dat or .alb file.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Sarif = Annotated[bool, Option("--sarif", help="Print SARIF 2.1.0.")]
MaxSize = Annotated[
    int | None, Option(metavar="N", help="The largest value of every size [default: 4].")
]
Size = Annotated[list[str] | None, Option(metavar="NAME=N", help="The largest value of one size.")]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="For each check.")]
Seed = Annotated[int, Option(metavar="N", help="For all sampling.")]
Samples = Annotated[int, Option(metavar="N", help="How many instances Hypothesis draws.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Checks at a time [default: all cores].")]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run the checks on this Dask scheduler.")
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Set an input, or an entry as in t[3][R]=5."),
]
RobotFactor = Annotated[
    str | None,
    Option(metavar="F", help="For .alb data: robots can do every task, in F times the time."),
]
Instances = Annotated[
    Path | None, Option(metavar="DIR", help="Compare on the instance files in this folder.")
]
Names = Annotated[
    list[str] | None,
    Option("--map", metavar="OURS=THEIRS", help="The reference's name for one of the model's."),
]
Assume = Annotated[
    list[str] | None, Option(metavar="FORMULA", help="Consider only data for which this holds.")
]


def _run(command: str, arguments: dict[str, Any]) -> None:
    if command in ("verify", "compare", "audit", "solve", "repair", "report") and not arguments.get(
        "cluster"
    ):
        from verifier.jobs.supervise import warm_up

        warm_up(1)
    from errata.commands import run

    run(command, arguments)


@app.command()
def report(
    case: Annotated[
        Path | None, Argument(metavar="[CASE]", help="A case file [default: the bundled paper].")
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the report.")] = Path("report"),
    instances: Instances = None,
    settings: Settings = None,
    json: Json = False,
    max_size: MaxSize = None,
    size: Size = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    samples: Samples = 200,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Run a case, and write report.json, .md, .html and .tex."""
    _run("report", locals())


@app.command()
def lint(
    models: Annotated[list[Path], Argument(metavar="MODEL...", help="Model files.")],
    json: Json = False,
    sarif: Sarif = False,
    max_size: MaxSize = None,
    size: Size = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    jobs: Jobs = None,
) -> None:
    """Find static defects. Index errors come with a witness."""
    _run("lint", locals())


@app.command()
def verify(
    model: ModelFile,
    assume: Assume = None,
    json: Json = False,
    max_size: MaxSize = None,
    size: Size = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    samples: Samples = 200,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Prove or refute the model's claims."""
    _run("verify", locals())


@app.command()
def compare(
    model: ModelFile,
    reference: Annotated[Path, Argument(metavar="REFERENCE", help="The model to compare with.")],
    engine: Annotated[
        Engine, Option(help="z3, Hypothesis with python-mip, or both.")
    ] = Engine.auto,
    names: Names = None,
    assume: Assume = None,
    instances: Instances = None,
    settings: Settings = None,
    robot_factor: RobotFactor = None,
    relations: Annotated[
        bool, Option(help="Also compare the solutions and the LP relaxations.")
    ] = True,
    json: Json = False,
    max_size: MaxSize = None,
    size: Size = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    samples: Samples = 200,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Look for data on which optimum or feasibility differs."""
    _run("compare", locals())


@app.command()
def audit(
    model: ModelFile,
    data: DataFile = None,
    settings: Settings = None,
    robot_factor: RobotFactor = None,
    assume: Assume = None,
    json: Json = False,
    sarif: Sarif = False,
    max_size: MaxSize = None,
    size: Size = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    samples: Samples = 200,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Lint, claims, and the checks that need no reference."""
    _run("audit", locals())


@app.command()
def solve(
    model: ModelFile,
    data: DataFile = None,
    settings: Settings = None,
    robot_factor: RobotFactor = None,
    json: Json = False,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    jobs: Jobs = None,
) -> None:
    """Solve one instance."""
    _run("solve", locals())


@app.command()
def repair(
    model: ModelFile,
    against: Annotated[
        Path | None, Option(metavar="REFERENCE", help="A model whose optimum to match.")
    ] = None,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="Write the best repair here.")
    ] = None,
    names: Names = None,
    json: Json = False,
    max_size: MaxSize = None,
    size: Size = None,
    time_limit: TimeLimit = 120,
    seed: Seed = 0,
    samples: Samples = 200,
    jobs: Jobs = None,
) -> None:
    """Search for the smallest edit that passes."""
    _run("repair", locals())


@app.command()
def export(
    model: ModelFile,
    output: Annotated[Path, Option(metavar="FILE", help="Ends in .lp, .mps, .smt2, .tex or .dat.")],
    data: DataFile = None,
    settings: Settings = None,
    robot_factor: RobotFactor = None,
    better_than: Annotated[
        str | None, Option(metavar="VALUE", help="For .smt2 with DATA: ask for a better objective.")
    ] = None,
    json: Json = False,
    max_size: MaxSize = None,
    size: Size = None,
) -> None:
    """Write a model or an instance for another tool."""
    _run("export", locals())


@app.command()
def recheck(
    report: Annotated[
        Path, Argument(metavar="REPORT.json", help="A report, or any --json output.")
    ],
    json: Json = False,
) -> None:
    """Replay every witness exactly, with no solver."""
    _run("recheck", locals())


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="errata")
