"""What a command prints, while it works and when it has ended."""

import json
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import typer

from errata.flags import Output
from errata.output.streams import is_lost_output, status_after
from verifier import Check, Finding, InputError, Model, Result
from verifier.model.findings import Inconclusive, refusal
from verifier.printing.results import finding_text, harmless, result_text
from verifier.run.job import internal_error
from verifier.run.scheduler import Interrupted, Watcher
from verifier.writers.document import Writer

_QUIET_SECONDS = 2.0  # a command that ends sooner prints all its findings at once, gravest first


def _paint(text: str, colour: str) -> str:
    """Typer takes the colours out again unless it writes to a terminal."""
    return text if os.environ.get("NO_COLOR") else typer.style(text, fg=colour, bold=True)


def _document(result: Result) -> dict[str, Any]:
    writer = Writer()
    silenced = [{**writer.finding(each.finding), "by": each.by} for each in result.silenced]
    document = writer.document(result)
    if result.is_diff:
        document.setdefault("changes", [])
    return document | ({"silenced": silenced} if silenced else {})


class Terminal(Watcher):
    """It prints the findings of a long command as they are found, and the rest at the end.

    Each of `before_work` is called with the models, once all files have been read.
    """

    def __init__(self, output: Output) -> None:
        super().__init__()
        self.output, self.models = output, list[Model]()
        self.before_work: list[Callable[[Sequence[Model]], None]] = []
        self.streams = output.form == "text"
        self._waiting: list[Finding] = []
        self._printed: list[Finding] = []
        self._is_long, self._lock = False, threading.Lock()
        self._while_working = ExitStack()
        self._spinner: Any = None

    def planned(self, models: Sequence[Model]) -> None:
        self.models = list(models)
        for prepare in self.before_work:
            prepare(models)
        timer = threading.Timer(_QUIET_SECONDS, self._begin_printing)
        timer.daemon = True
        timer.start()
        self._while_working.callback(timer.join)
        self._while_working.callback(timer.cancel)

    def advanced(self, done: int, total: int, waiting_for: str) -> None:
        if not sys.stderr.isatty():
            return
        from rich.console import Console
        from rich.text import Text

        with self._lock:
            if not self._spinner:
                self._spinner = self._while_working.enter_context(Console(stderr=True).status(""))
            self._spinner.update(Text(f"{done}/{total} {harmless(waiting_for)}"))

    def found(self, finding: Finding) -> None:
        with self._lock:
            if self.streams and finding not in (*self._waiting, *self._printed):
                self._waiting.append(finding)
            if self._is_long:
                self._print_waiting()

    def _begin_printing(self) -> None:
        with self._lock, suppress(OSError):  # which the next print meets again
            self._is_long = True
            self._print_waiting()

    def _print_waiting(self) -> None:
        while self._waiting:
            if self._spinner:
                self._spinner.stop()
            typer.echo(finding_text(self._waiting[0], _paint) + "\n")
            self._printed.append(self._waiting.pop(0))
            if self._spinner:
                self._spinner.start()

    def stop(self) -> None:
        self._while_working.close()

    def show(self, result: Result, solution: bool = False) -> None:
        self.stop()
        output = self.output
        if output.form == "json":
            typer.echo(json.dumps(_document(result), indent=1))
        elif output.form == "sarif":
            from errata.output.sarif import sarif

            typer.echo(json.dumps(sarif(result, self.models), indent=1))
        elif output.form == "markdown":
            from errata.output.markdown import markdown

            typer.echo(markdown(result))
        else:
            folded = not (output.verbose or solution)
            text = result_text(result, _paint, solution, folded, self._printed)
            typer.echo(result.with_silenced_counted(text))
        if output.traceback:
            for finding in (finding for finding in result.findings if finding.traceback):
                typer.echo(harmless(finding.traceback), err=True)


@contextmanager
def concluding(output: Output) -> Iterator[Terminal]:
    """Turn bad input, Ctrl-C and faults of our own into a message and an exit status."""
    terminal = Terminal(output)
    with _lost_output():
        try:
            with _limits_as_refusals():
                yield terminal
        except typer.Exit:
            raise
        except InputError as error:
            terminal.stop()
            if output.form in ("text", "markdown"):
                typer.echo("\n\n".join(finding_text(f, _paint) for f in error.findings), err=True)
            else:
                terminal.show(Result(error.findings))
            raise typer.Exit(2) from None
        except KeyboardInterrupt as interruption:
            terminal.stop()
            if isinstance(interruption, Interrupted):
                terminal.show(interruption.result)
            typer.echo("interrupted", err=True)
            raise typer.Exit(130) from None
        except Exception as error:
            if is_lost_output(error):
                raise
            unknown = Check("the command is carried out", "unknown", detail="errata has failed")
            terminal.show(Result((internal_error(error),), (unknown,)))
            raise typer.Exit(3) from None
        finally:
            terminal.stop()


@contextmanager
def _lost_output() -> Iterator[None]:
    """Typer would give a closed pipe the status 1, which means that an error was found."""
    try:
        yield
    except OSError as error:
        if not is_lost_output(error):
            raise
        raise typer.Exit(status_after(error)) from None


@contextmanager
def _limits_as_refusals() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise refusal("limit", "a definition refers to itself without end, or too deeply") from None
    except (Inconclusive, OverflowError) as error:
        raise refusal("limit", str(error)) from None
    except MemoryError:
        raise refusal("limit", "the input needs more memory than there is") from None
