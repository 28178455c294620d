"""Hypothesis: a strategy for a model's instances, and the search for a smallest failing one."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count

from hypothesis import HealthCheck, Phase, Verbosity, assume, configuration, given, seed, settings
from hypothesis import strategies as st
from hypothesis.errors import HypothesisException

from verifier.findings import Inconclusive
from verifier.options import Options
from verifier.search.sample import Sampler
from verifier.smt.space import Shape
from verifier.tree.values import Data

Instance = tuple[Shape, Data]
_DRAWS_PER_SAMPLE = 4  # many draws give an instance that was tried before
_SMALLER_TRIES = 60  # instances of each shape just below a failing one
_SHRINKING_TRIES = 100  # further instances after the first failing one


@cache
def _below(count: int) -> st.SearchStrategy[int]:
    return st.integers(0, count - 1)


def strategy(sampler: Sampler, shapes: Sequence[Shape] = ()) -> st.SearchStrategy[Instance]:
    @st.composite
    def instances(draw: st.DrawFn) -> Instance:
        drawn = sampler.draw(lambda count: draw(_below(count)), shapes)
        assume(drawn is not None)
        assert drawn is not None
        return drawn

    return instances()


@dataclass
class Trial:
    """`count` different instances were tried. `stopped` says why there were not more."""

    failing: Instance | None = None
    count: int = 0
    stopped: str = ""


class _Fails(Exception):
    pass


class _Stop(BaseException):
    """Hypothesis lets this through."""


@cache
def keep_files_apart() -> tempfile.TemporaryDirectory[str]:
    """Hypothesis caches files in the working folder, which is the user's."""
    folder = tempfile.TemporaryDirectory()
    configuration.set_hypothesis_home_dir(folder.name)
    return folder


def try_instances(
    sampler: Sampler, fails: Callable[[Data], bool | None], options: Options
) -> Trial:
    """Try `options.samples` instances, and shrink the first for which `fails` is true.

    An instance for which it is None does not count.
    """
    known: dict[str, bool | None] = {}
    source = strategy(sampler)
    trial = _run(source, fails, options, known)
    # A smaller size shifts all later draws, so Hypothesis can hardly shrink it. Sizes go first.
    fewer, tried = replace(options, samples=_SMALLER_TRIES), list[Shape]()
    while trial.failing and (smaller := _next_smaller(trial.failing[0], sampler.shapes, tried)):
        tried.append(smaller)
        again = _run(narrow := strategy(sampler, [smaller]), fails, fewer, known)
        if again.failing:
            trial.failing, source = again.failing, narrow
        elif again.stopped:
            return trial
    if trial.failing and (shrunk := _run(source, fails, options, known, Phase.shrink).failing):
        trial.failing = min(shrunk, trial.failing, key=_bulk)
    return trial


def _next_smaller(shape: Shape, shapes: list[Shape], tried: list[Shape]) -> Shape | None:
    """An untried shape with one size lower by one, and still at least 1."""
    wanted = [shape.sizes | {name: size - 1} for name, size in shape.sizes.items() if size > 1]
    wanted = [sizes for sizes in wanted if all(other.sizes != sizes for other in tried)]
    return next((other for other in shapes if other.sizes in wanted), None)


def _run(
    drawn: st.SearchStrategy[Instance],
    fails: Callable[[Data], bool | None],
    options: Options,
    known: dict[str, bool | None],
    *further: Phase,
) -> Trial:
    trial, before, shrinks = Trial(), len(known), count()

    @seed(options.seed)
    @settings(
        settings.get_profile("default"),
        max_examples=options.samples * _DRAWS_PER_SAMPLE,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, *further],
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
        verbosity=Verbosity.quiet,
    )
    @given(drawn)
    def holds(instance: Instance) -> None:
        if trial.failing and next(shrinks) >= _SHRINKING_TRIES * _DRAWS_PER_SAMPLE:
            raise _Stop
        if (text := repr(instance[1])) not in known:
            if len(known) - before >= trial.count + _SHRINKING_TRIES or (
                not trial.failing and trial.count >= options.samples
            ):
                raise _Stop
            try:
                known[text] = fails(instance[1])
            except Inconclusive as error:
                trial.stopped = str(error)
                raise _Stop from None
            trial.count += trial.failing is None and known[text] is not None
        if known[text]:
            trial.failing = min(filter(None, (instance, trial.failing)), key=_bulk)
            raise _Fails

    try:
        holds()
    except (_Fails, _Stop):
        pass
    except HypothesisException:
        trial.stopped = "no data passes the checks" if not trial.count else ""
    return trial


def _bulk(instance: Instance) -> tuple[bool, int, int]:
    sizes = instance[0].sizes.values()
    return min(sizes, default=1) < 1, max(sizes, default=0), sum(sizes)
