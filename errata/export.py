"""A model, with or without data, in the formats of other tools."""

from collections.abc import Iterable
from pathlib import Path

from verifier.findings import refusal
from verifier.options import Options
from verifier.tree.model import Model
from verifier.tree.values import Data, Number

FORMATS = (".lp", ".mps", ".smt2", ".tex", ".dat")


def exported(
    model: Model, data: Data | None, path: Path, options: Options, better_than: Number | None = None
) -> Iterable[str]:
    """The text of the file, in pieces. Each format loads only what it needs."""
    suffix = path.suffix.lower()
    if suffix == ".tex":
        from errata.report.render import model_document

        return [model_document(model)]
    if suffix == ".smt2":
        from verifier.search.queries import claims_query, instance_query

        return [
            claims_query(model, options)
            if data is None
            else instance_query(model, data, better_than)
        ]
    if data is None:
        raise refusal("option", f"a {suffix} file is one instance, so it needs DATA")
    if suffix == ".dat":
        from verifier.printing.data import data_section

        return [data_section(model, data)]
    from verifier.milp.ground import ground
    from verifier.milp.write import lp_text, mps_text

    return (lp_text if suffix == ".lp" else mps_text)(ground(model, data))
