"""An instance from a data file and `--set`."""

from collections.abc import Sequence
from pathlib import Path

from errata.assembly_lines.alb import is_alb, read_alb
from verifier import Finding, Model
from verifier.model.findings import refusal
from verifier.model.source import Source
from verifier.model.values import Data, Number
from verifier.readers.instances import Given, read_data

_SUFFIXES = (".alb", ".txt", ".json", ".dat")


def given(
    path: Path | None, settings: Sequence[str] = (), robot_factor: Number | None = None
) -> Given:
    """What the engine takes as data, with `.alb` files as one more kind."""
    only_alb = refusal("option", "--robot-factor is for .alb files")

    def read(source: Source, model: Model) -> tuple[Data, list[Finding]]:
        if is_alb(source):
            return read_alb(source, robot_factor)
        if robot_factor is not None:
            raise only_alb
        return read_data(source, model)

    if robot_factor is not None and not path:
        raise only_alb
    return Given(path, settings, read)


def read_instance(
    model: Model,
    path: Path | None,
    settings: Sequence[str] = (),
    robot_factor: Number | None = None,
) -> tuple[Data, list[Finding]]:
    """Admitted data, and warnings."""
    return given(path, settings, robot_factor).instance(model)


def instance_files(path: Path) -> list[Path]:
    """The file, or the instance files in the folder."""
    if not path.is_dir():
        return [path]
    if not (
        files := sorted(p for p in path.iterdir() if p.suffix.lower() in _SUFFIXES and p.is_file())
    ):
        raise refusal("file", f"{path} holds no file that ends in {', '.join(_SUFFIXES)}")
    return files
