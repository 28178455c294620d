"""`errata notation`: the sheet with the notation of a paper."""

import json
from pathlib import Path

import typer

from errata.flags import Output
from errata.saving import save
from verifier import Options, Result
from verifier.model.findings import refusal
from verifier.readers.common.text import read_source
from verifier.readers.files import is_paper
from verifier.readers.paper.reader import inferred_notation
from verifier.readers.paper.sheet import sheet_text
from verifier.run.loading import load_all
from verifier.writers.document import Writer


def write_sheet(path: Path, output: Path | None, options: Options, shown: Output) -> None:
    """The sheet covers every formulation of the paper, also where `FILE::NAME` picks one."""
    paper = load_all(path, options)[0].path
    if not is_paper(paper):
        raise refusal("option", f"{paper} is no paper, so it states its own notation")
    given = read_source(Path(options.notation)) if options.notation else None
    text = sheet_text(str(paper), inferred_notation(read_source(paper), given))
    if output:
        save({output: [text]})
    if shown.json:
        typer.echo(json.dumps(Writer().document(Result()) | {"notation": text}, indent=1))
    elif not output:
        typer.echo(text.encode(), nl=False)
