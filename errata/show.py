"""`errata show`: models as they were read, in Symplex."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

import typer

from errata.flags import Output
from errata.saving import save
from verifier import Model, Result
from verifier.model.findings import finding_of, refusal
from verifier.model.ledger import merged
from verifier.printing.results import finding_text
from verifier.writers.document import Writer
from verifier.writers.listing import listing, require_same_reading


def _save_ledger(models: Sequence[Model], path: Path) -> None:
    from errata.ledger.page import ledger_page

    if not (printed := [model for model in models if model.extras.displays]):
        raise refusal("option", f"--html shows the rows of a paper, and {models[0].name} is none")
    save({path: [ledger_page(printed)]})


def show_models(models: Sequence[Model], output: Output, page: Path | None = None) -> int:
    """The exit status is 2 if a statement could not be read, since the text then lacks it."""
    if page:
        _save_ledger(models, page)
    unread = [d for model in models for d in model.declarations if d.broken]
    errors = list(dict.fromkeys(fault for d in unread for fault in d.faults))
    remarks = [remark for model in models for remark in model.extras.remarks]
    listings = [listing(model) for model in models]
    for model, text in zip(models, listings, strict=True):
        if not unread:
            require_same_reading(model, text)
    if output.json:
        findings = tuple(map(finding_of, (*errors, *remarks)))
        displays = merged(model.extras.displays for model in models)
        document = Writer().document(Result(findings, displays=displays))
        texts = {
            model.name: {"language": "symplex", "text": text}
            for model, text in zip(models, listings, strict=True)
        }
        typer.echo(json.dumps(document | {"models": texts}, indent=1))
        return 2 if unread else 0
    text = "\n\n".join(listings)
    if len(models) > 1:
        text = (
            f"# This file has {len(models)} models. To save one, pick it as FILE::NAME.\n\n{text}"
        )
    if sys.stdout.isatty():
        typer.echo(text, nl=False)
    else:  # it is being saved, so it must not depend on the terminal's code page
        typer.echo(text.encode(), nl=False)
    for error in errors:
        typer.echo("\n" + finding_text(finding_of(error), lambda text, _: text), err=True)
    return 2 if unread else 0
