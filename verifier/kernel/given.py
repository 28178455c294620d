"""Data that a user gives outweighs what a reader only assumed."""

from contextlib import suppress
from dataclasses import replace

from verifier.kernel.admit import admit, inputs_in_order
from verifier.kernel.evaluate import Evaluator
from verifier.model.findings import InputError
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.values import ANY_KEY, Data

_KINDS = ("symbolic", "dimen")  # these conditions say what kind of value it is, so they stay


def without_assumptions(model: Model, data: Data) -> tuple[Model, Data]:
    """The model without the assumptions that the data breaks, and the data that the model reads.

    What is still wrong with the data is left for `admit` to report.
    """
    if not any(d.assumed or any(c.assumed for c in d.conditions) for d in model.declarations):
        return model, data
    stated = model.having(_stated(d) for d in model.declarations if not _is_assumed_check(d))
    data = _read_part(stated, data)
    if _admits(model, data):
        return model, data
    kept = stated
    for own in model.declarations:
        if _is_assumed_check(own) and _admits(trial := kept.adding(own), data):
            kept = trial
        for condition in (c for c in own.conditions if c.assumed and c.op not in _KINDS):
            old = kept.quantities[own.name]
            trial = kept.replacing(old, replace(old, conditions=(*old.conditions, condition)))
            if _admits(trial, data):
                kept = trial
    return kept, data


def _is_assumed_check(declaration: Declaration) -> bool:
    return declaration.kind == "check" and declaration.assumed


def _stated(declaration: Declaration) -> Declaration:
    conditions = (c for c in declaration.conditions if not c.assumed or c.op in _KINDS)
    return replace(declaration, conditions=tuple(conditions))


def _read_part(model: Model, data: Data) -> Data:
    """Where index sets were inferred from uses, entries beyond them are never read."""
    data = dict(data)
    for declaration in inputs_in_order(model):
        if declaration.assumed and declaration.binders and (table := data.get(declaration.name)):
            with suppress(InputError):
                evaluator = Evaluator(model, data)
                keys = evaluator.keys(declaration)
                length = len(next(iter(keys), next(iter(table))))
                data[declaration.name] = {
                    key: value
                    for key, value in evaluator.tables[declaration.name].items()
                    if key in keys or key == ANY_KEY or len(key) != length
                }
    return data


def _admits(model: Model, data: Data) -> bool:
    try:
        admit(model, data)
    except InputError:
        return False
    return True
