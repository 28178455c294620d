"""The command line: arguments and their help.

`commands` does the work. It loads only when a command runs, so that `--help` is quick.
"""

import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option
from typer.core import TyperGroup

from errata.flags import (
    Comparison,
    NotationSheet,
    Output,
    OutputOfDiff,
    OutputOrSarif,
    Page,
    Run,
    Scripts,
    Selection,
    Settings,
    Sizes,
    with_groups,
)
from errata.output.streams import is_lost_output, status_after
from errata.project import ProjectCommand

if TYPE_CHECKING:
    from errata.commands import Commands


class _Program(TyperGroup):
    """With `--run`, what follows `--` is for the script."""

    script_arguments: Sequence[str] = ()

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        runs = "--run" in args[:end]
        _Program.script_arguments = args[end + 1 :] if runs else ()
        return super().parse_args(ctx, args[:end] if runs else args)


app = typer.Typer(
    cls=_Program,
    help="A symbolic verifier for optimisation models.\n\n"
    "Exit status: 0 nothing wrong, 1 an error was found, 2 unusable input, 3 a check ended "
    "unknown.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

ModelFile = Annotated[Path, Argument(metavar="MODEL", help="A model file, or FILE::NAME.")]
DataFile = Annotated[Path | None, Argument(metavar="[DATA]", help="A .json, .dat or .alb file.")]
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
PageFile = Annotated[
    Path | None, Option(metavar="FILE", help="Also save the result as a self-contained web page.")
]
_NO_SIZES, _NO_RUN, _NO_SCRIPTS, _NO_SELECTION = Sizes(), Run(), Scripts(), Selection()


@contextmanager
def _commands(
    output: Output,
    sizes: Sizes = _NO_SIZES,
    run: Run = _NO_RUN,
    solves: bool = True,
    scripts: Scripts = _NO_SCRIPTS,
    selection: Selection = _NO_SELECTION,
) -> Iterator["Commands"]:
    """A worker starts first, so that it loads the solvers while the model is being read."""
    if solves and not run.cluster:
        from verifier.run.supervise import warm_up

        warm_up(1)
    from errata.commands import Commands
    from errata.options import options_of
    from errata.output.terminal import concluding
    from verifier.readers.common.opened import forget_opened

    forget_opened()
    with concluding(output) as terminal:
        options = options_of(sizes, run, scripts, selection, _Program.script_arguments)
        yield Commands(terminal, options, selection.write_baseline)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"errata {version('errata')}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """The callback of `--version` does all that there is to do here."""


@app.command(cls=ProjectCommand)
@with_groups
def report(
    case: Annotated[
        Path | None, Argument(metavar="[CASE]", help="A case file [default: the bundled paper].")
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the report.")] = Path("report"),
    instances: Instances = None,
    notation: NotationSheet = None,
    *,
    given: Settings,
    sizes: Sizes,
    run: Run,
    shown: Output,
) -> None:
    """Run a case, and write the report and a letter to the authors."""
    with _commands(shown, sizes, run, scripts=Scripts(notation=notation)) as commands:
        raise typer.Exit(commands.report(case, out, instances, given, sizes.max_size))


@app.command(cls=ProjectCommand)
@with_groups
def lint(
    models: Annotated[
        list[Path],
        Argument(metavar="MODEL...", help="Model files or folders, and perhaps a data file."),
    ],
    only_models: Annotated[
        bool, Option("--only-models", help="Pass over files in which no model is found.")
    ] = False,
    exclude: Annotated[
        list[str] | None, Option(metavar="PATTERN", help="Pass over the paths that match this.")
    ] = None,
    *,
    given: Settings,
    sizes: Sizes,
    run: Run,
    scripts: Scripts,
    selection: Selection,
    shown: OutputOrSarif,
) -> None:
    """Find static defects. Index errors come with a witness."""
    with _commands(
        shown, sizes, run, solves=False, scripts=scripts, selection=selection
    ) as commands:
        raise typer.Exit(commands.lint(models, given, only_models, exclude or ()))


@app.command(cls=ProjectCommand)
@with_groups
def show(
    model: ModelFile,
    html: Annotated[
        Path | None,
        Option(metavar="FILE", help="For a paper: save each row as printed, beside its reading."),
    ] = None,
    *,
    scripts: Scripts,
    shown: Output,
) -> None:
    """Print the model as it was read, in Symplex, with each assumption marked."""
    with _commands(shown, solves=False, scripts=scripts) as commands:
        raise typer.Exit(commands.show(model, Page(html, "")))


@app.command(cls=ProjectCommand)
@with_groups
def notation(
    paper: Annotated[Path, Argument(metavar="PAPER", help="A .tex, .md, .rst or .ipynb file.")],
    output: Annotated[
        Path | None, Option(metavar="FILE", help="Save the sheet here [default: print it].")
    ] = None,
    notation: NotationSheet = None,
    *,
    shown: Output,
) -> None:
    """Write out the notation that is inferred from a paper, for you to correct."""
    with _commands(shown, solves=False, scripts=Scripts(notation=notation)) as commands:
        raise typer.Exit(commands.notation(paper, output))


@app.command(cls=ProjectCommand)
@with_groups
def verify(
    model: ModelFile,
    assume: Assume = None,
    *,
    sizes: Sizes,
    run: Run,
    scripts: Scripts,
    selection: Selection,
    shown: Output,
) -> None:
    """Prove or refute the model's claims."""
    with _commands(shown, sizes, run, scripts=scripts, selection=selection) as commands:
        raise typer.Exit(commands.verify(model, assume or ()))


@app.command(cls=ProjectCommand)
@with_groups
def compare(
    model: ModelFile,
    reference: Annotated[Path, Argument(metavar="REFERENCE", help="The model to compare with.")],
    names: Names = None,
    assume: Assume = None,
    instances: Instances = None,
    html: PageFile = None,
    *,
    comparison: Comparison,
    given: Settings,
    sizes: Sizes,
    run: Run,
    scripts: Scripts,
    selection: Selection,
    shown: Output,
) -> None:
    """Look for data on which optimum or feasibility differs."""
    with _commands(shown, sizes, run, scripts=scripts, selection=selection) as commands:
        page = Page(html, f"{model.name} compared with {reference.name}")
        raise typer.Exit(
            commands.compare(
                (model, reference), names or (), assume or (), comparison, instances, given, page
            )
        )


@app.command(cls=ProjectCommand)
@with_groups
def diff(
    old: Annotated[Path, Argument(metavar="OLD", help="A model file, or REV:PATH.")],
    new: Annotated[Path | None, Argument(metavar="NEW", help="Its other version.")] = None,
    instance: DataFile = None,
    data: Annotated[
        tuple[Path, Path] | None,
        Option(
            metavar="OLD NEW", help="Compare two sets of data, for the one model that is given."
        ),
    ] = None,
    names: Names = None,
    *,
    given: Settings,
    sizes: Sizes,
    run: Run,
    scripts: Scripts,
    selection: Selection,
    shown: OutputOfDiff,
) -> None:
    """Say what has changed between two versions, and whether it matters."""
    with _commands(shown, sizes, run, scripts=scripts, selection=selection) as commands:
        raise typer.Exit(commands.diff((old, new), instance, data, names or (), given))


@app.command(cls=ProjectCommand)
@with_groups
def audit(
    model: ModelFile,
    data: DataFile = None,
    assume: Assume = None,
    allows: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A plan that the model must allow.")
    ] = None,
    forbids: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A plan that the model must forbid.")
    ] = None,
    html: PageFile = None,
    *,
    given: Settings,
    sizes: Sizes,
    run: Run,
    scripts: Scripts,
    selection: Selection,
    shown: OutputOrSarif,
) -> None:
    """Lint, claims, and the checks that need no reference."""
    with _commands(shown, sizes, run, scripts=scripts, selection=selection) as commands:
        page = Page(html, f"Audit of {model.name}")
        plans = allows or (), forbids or ()
        raise typer.Exit(commands.audit(model, data, given, assume or (), page, *plans))


@app.command(cls=ProjectCommand)
@with_groups
def solve(
    model: ModelFile,
    data: DataFile = None,
    *,
    given: Settings,
    run: Run,
    scripts: Scripts,
    shown: Output,
) -> None:
    """Solve one instance."""
    with _commands(shown, run=run, scripts=scripts) as commands:
        raise typer.Exit(commands.solve(model, data, given))


@app.command(cls=ProjectCommand)
@with_groups
def repair(
    model: ModelFile,
    against: Annotated[
        Path | None, Option(metavar="REFERENCE", help="A model whose optimum to match.")
    ] = None,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="Write the best repair here.")
    ] = None,
    names: Names = None,
    *,
    sizes: Sizes,
    run: Run,
    scripts: Scripts,
    shown: Output,
) -> None:
    """Search for the smallest edit that passes."""
    with _commands(shown, sizes, run, scripts=scripts) as commands:
        raise typer.Exit(commands.repair(model, against, names or (), output))


@app.command(cls=ProjectCommand)
@with_groups
def export(
    model: ModelFile,
    output: Annotated[Path, Option(metavar="FILE", help="Ends in .lp, .mps, .smt2, .tex or .dat.")],
    data: DataFile = None,
    better_than: Annotated[
        str | None, Option(metavar="VALUE", help="For .smt2 with DATA: ask for a better objective.")
    ] = None,
    *,
    given: Settings,
    sizes: Sizes,
    scripts: Scripts,
    shown: Output,
) -> None:
    """Write a model or an instance for another tool."""
    with _commands(shown, sizes, solves=False, scripts=scripts) as commands:
        raise typer.Exit(commands.export(model, data, given, output, better_than))


@app.command()
@with_groups
def recheck(
    report: Annotated[
        Path, Argument(metavar="REPORT.json", help="A report, or any --json output.")
    ],
    *,
    shown: Output,
) -> None:
    """Replay every witness exactly, with no solver."""
    with _commands(shown, solves=False) as commands:
        raise typer.Exit(commands.recheck(report))


@app.command()
@with_groups
def explain(
    code: Annotated[
        str | None, Argument(metavar="[CODE]", help="The code of a finding [default: list all].")
    ] = None,
    *,
    shown: Output,
) -> None:
    """Say what a finding means, with a wrong and a mended example."""
    from errata.explain import explanation
    from errata.output.terminal import concluding

    with concluding(shown):
        typer.echo(explanation(code, shown.json))


def main() -> None:
    gc.set_threshold(50_000, 10, 10)  # readers make many small objects, and few cycles
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="errata")
    except OSError as error:  # of the help, or the version
        if not is_lost_output(error):
            raise
        sys.exit(status_after(error))
