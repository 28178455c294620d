"""Helpers for pytest. The names in `__all__` are the public API."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hypothesis.strategies import SearchStrategy

from errata.snapshots import UPDATE, complaint
from verifier import Options, Result, compare, lint, load, verify
from verifier.printing.results import result_text
from verifier.run.implementation import Instance, implementation_fault, instance_strategy
from verifier.run.loading import ModelLike

__all__ = [
    "assert_claims_hold",
    "assert_implements",
    "assert_lint_clean",
    "assert_same_model",
    "assert_same_optimum",
    "instances",
]
_DEFAULTS = Options()


def instances(model: ModelLike, options: Options = _DEFAULTS) -> SearchStrategy[Instance]:
    """A Hypothesis strategy for data that passes the model's declarations and checks.

    Indexed inputs are nested dicts, sets are lists, and numbers are `int` or `Fraction`.
    """
    return instance_strategy(load(model, options=options), options)


def assert_lint_clean(model: ModelLike, options: Options = _DEFAULTS) -> None:
    __tracebackhide__ = True
    _require(lint(model, options))


def assert_claims_hold(model: ModelLike, options: Options = _DEFAULTS) -> None:
    """Fails too if the model has no claim, or if one is vacuous or undecided."""
    __tracebackhide__ = True
    if not (model := load(model, options=options)).claims and not model.possibles:
        raise AssertionError(f"{model.name} states no claim")
    _require(verify(model, options))


def assert_same_optimum(
    model: ModelLike,
    reference: ModelLike,
    options: Options = _DEFAULTS,
    *,
    names: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
) -> None:
    __tracebackhide__ = True
    _require(compare(model, reference, options, names=names, assume=assume, relations=False))


def assert_same_model(
    model: ModelLike, stored: str | os.PathLike[str], options: Options = _DEFAULTS
) -> None:
    """That a built model means the same as a stored LP or MPS file. It fails with their diff."""
    __tracebackhide__ = True
    update = bool(os.environ.get(UPDATE))
    if text := complaint(load(model, options=options), Path(stored), options, update):
        raise AssertionError(text)


def assert_implements(
    build: Callable[[Instance], Any], model: ModelLike, options: Options = _DEFAULTS
) -> None:
    """That `build` gives the model's optimum and feasibility on generated instances.

    `build` takes an instance as from `instances`, but with `float` for `Fraction`, and returns an
    unsolved model of python-mip, PuLP, Pyomo, gurobipy, docplex, OR-Tools or PySCIPOpt.
    """
    __tracebackhide__ = True
    if fault := implementation_fault(build, load(model, options=options), options):
        raise AssertionError(fault.text) from fault.cause


def _require(result: Result) -> None:
    __tracebackhide__ = True
    if not result.ok:
        raise AssertionError("\n" + result_text(result))
