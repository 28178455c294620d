"""What a command prints, and its exit status."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import typer

from errata.output.text import finding_text, harmless, result_text
from verifier.findings import Inconclusive, InputError, Result, refusal
from verifier.jobs.run import Interrupted, Progress


def _paint(text: str, colour: str) -> str:
    """Typer takes the colours out again unless it writes to a terminal."""
    return text if os.environ.get("NO_COLOR") else typer.style(text, fg=colour, bold=True)


def exit_status(result: Result) -> int:
    return 1 if result.errors else 0 if result.ok else 3


def show(result: Result, form: str = "text", solution: bool = False) -> None:
    if form == "json":
        from errata.output.document import Writer

        typer.echo(json.dumps(Writer().document(result), indent=1))
    elif form == "sarif":
        from errata.output.sarif import sarif

        typer.echo(json.dumps(sarif(result), indent=1))
    else:
        typer.echo(result_text(result, _paint, solution))


def conclude(command: Callable[[], int], form: str) -> None:
    """Run a command, and turn bad input and Ctrl-C into a message and a status."""
    try:
        try:
            status = command()
        except RecursionError:
            raise refusal(
                "limit", "a definition refers to itself without end, or too deeply"
            ) from None
        except (Inconclusive, OverflowError) as error:
            raise refusal("limit", str(error)) from None
        except MemoryError:
            raise refusal("limit", "the input needs more memory than there is") from None
    except InputError as error:
        status = 2
        if form == "text":
            typer.echo(
                "\n\n".join(finding_text(finding, _paint) for finding in error.findings), err=True
            )
        else:
            show(Result(error.findings), form)
    except KeyboardInterrupt as interruption:
        status = 130
        if isinstance(interruption, Interrupted):
            show(interruption.result, form)
        typer.echo("interrupted", err=True)
    raise typer.Exit(status)


@contextmanager
def progress() -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("") as status:
        yield lambda done, total, name: status.update(Text(f"{done}/{total} {harmless(name)}"))
