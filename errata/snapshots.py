"""A model against the LP or MPS file that a project keeps of it."""

from pathlib import Path

from errata.saving import save
from verifier import Model, Options, diff
from verifier.api import instance
from verifier.model.findings import refusal
from verifier.printing.results import result_text
from verifier.readers.common.opened import forget_opened
from verifier.writers.files import exported

UPDATE = "ERRATA_UPDATE"  # the environment variable that `pytest --errata-update` sets


def complaint(model: Model, stored: Path, options: Options, update: bool) -> str | None:
    """Why the model is not the stored one. With `update` it is stored, unless it is the same."""
    if (suffix := stored.suffix.lower()) not in (".lp", ".mps"):
        raise refusal("option", f"the stored file ends in .lp or .mps, not `{stored.name}`")
    if stored.exists():
        if (result := diff(stored, model, None, options)).ok:
            return None
        text = f"the model is not the one in {stored}\n\n{result_text(result)}"
    else:
        text = f"there is no file {stored}"
    if not update:
        return f"{text}\n\n`pytest --errata-update` stores the model as it is now"
    forget_opened()  # replacing the file that was just read is what was asked for
    save({stored: exported(model, instance(model, None), suffix, options)})
    return None
