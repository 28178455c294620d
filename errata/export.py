"""`errata export`: a model or an instance as a file for another tool."""

from pathlib import Path

from errata.saving import require_writable, save
from verifier import Finding, Options, load
from verifier.analysis.findings import require_well_formed
from verifier.engines.scope.sizes import check_sizes
from verifier.model.findings import refusal
from verifier.model.values import Number
from verifier.readers.instances import Given, has_own_data, yielding_to
from verifier.run.plans import ambiguities
from verifier.writers.files import exported

_OF_AN_INSTANCE = (".lp", ".mps", ".dat")
_FORMATS = (".lp", ".mps", ".smt2", ".tex", ".dat")


def export(
    path: Path, given: Given, output: Path, options: Options, better_than: Number | None
) -> tuple[Finding, ...]:
    """It gives the warnings about the instance."""
    model, suffix = load(path, options=options), output.suffix.lower()
    if suffix not in _FORMATS:
        message = f"the name of the output ends in {', '.join(_FORMATS)}, not `{output.name}`"
        raise refusal("option", message)
    require_well_formed(model)
    if options.sizes:
        check_sizes([model], options)
    instance, warnings = None, list[Finding]()
    has_tables = bool(model.extras.tables) and suffix in _OF_AN_INSTANCE
    if given or has_own_data(model) or has_tables or all(d.body for d in model.inputs):
        instance, warnings = given.instance(model)
        model = yielding_to(model, instance)
    require_writable(output)
    if suffix == ".tex":
        from errata.report.render import model_document

        save({output: [model_document(model)]})
    else:
        save({output: exported(model, instance, suffix, options, better_than)})
    return (*warnings, *ambiguities(model).known.findings)
