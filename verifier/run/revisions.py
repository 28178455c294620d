"""`REV:PATH`: a file as a revision of its git repository has it, with all that lay around it."""

import io
import os
import subprocess
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from verifier.model.findings import refusal
from verifier.model.model import PICK, Model
from verifier.model.source import Span


@dataclass(frozen=True)
class Revision:
    """`path` is in a copy under `root`, which `label` stands for. `tree` is the work tree."""

    path: str
    root: Path
    label: str
    tree: Path

    def shown(self, text: str) -> str:
        return text.replace(f"{self.root}{os.sep}", self.label)

    def span(self, span: Span | None) -> Span | None:
        return span and replace(
            span, source=replace(span.source, name=self.shown(span.source.name))
        )

    @contextmanager
    def imports(self) -> Iterator[None]:
        """The copy comes before an installed package, which would be today's."""
        before = os.environ.get("PYTHONPATH")
        folders = [str(self.root / "src"), str(self.root), *filter(None, [before])]
        os.environ["PYTHONPATH"] = os.pathsep.join(folders)
        try:
            yield
        finally:
            os.environ.pop("PYTHONPATH")
            os.environ.update({} if before is None else {"PYTHONPATH": before})

    def require_own_code(self, model: Model) -> None:
        for name in {d.span.source.name for d in model.declarations if d.span}:
            path = Path(name).resolve()
            if (
                path.is_relative_to(self.tree)
                and (self.root / path.relative_to(self.tree)).exists()
            ):
                message = f"{self.shown(self.path)} has built its model with today's {name}"
                raise refusal("file", message, hint="is the project installed from the work tree?")


def split_revision(name: object) -> tuple[str, str] | None:
    """None for a plain file, with or without `::NAME`."""
    if not isinstance(name, str | os.PathLike):
        return None
    file = (text := os.fspath(name)).partition(PICK)[0]
    revision, colon, _ = file.partition(":")
    if not (colon and revision) or os.path.exists(file) or os.path.splitdrive(file)[0]:
        return None
    return revision, text[len(revision) + 1 :]


@contextmanager
def checked_out(revision: str, path: str) -> Iterator[Revision]:
    """The path starts in the working folder or, failing that, at the top of the repository."""
    tree = Path(os.fsdecode(_git("rev-parse", "--show-toplevel")).rstrip("\n")).resolve()
    archive = _git("-C", str(tree), "archive", "--end-of-options", revision)
    with TemporaryDirectory(prefix="errata-revision-") as name:
        root = Path(name).resolve()
        try:
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(root, filter=_inside)
        except OSError as error:
            raise refusal("file", f"cannot copy {revision}: {error.strerror}") from None
        here = root / Path.cwd().resolve().relative_to(tree)
        for folder in (here, root):
            if (folder / path.partition(PICK)[0]).exists():
                yield Revision(os.path.normpath(folder / path), root, f"{revision}:", tree)
                return
        raise refusal("file", f"the revision {revision} has no file {path}")


def _inside(member: tarfile.TarInfo, root: str) -> tarfile.TarInfo | None:
    """A link that leads out of the copy is left out."""
    try:
        return tarfile.data_filter(member, root)
    except tarfile.FilterError:
        return None


def _git(*arguments: str) -> bytes:
    try:
        done = subprocess.run(["git", *arguments], capture_output=True, stdin=subprocess.DEVNULL)
    except OSError as error:
        raise refusal("file", f"REV:PATH needs git: {error.strerror}") from None
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().removeprefix("fatal: ")
        raise refusal("file", f"git says: {reason}")
    return done.stdout
