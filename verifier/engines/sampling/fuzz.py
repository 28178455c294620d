"""Drawing instances with Hypothesis."""

import tempfile
from collections.abc import Callable
from functools import cache

from hypothesis import HealthCheck, Phase, Verbosity, assume, configuration, given, seed, settings
from hypothesis import strategies as st
from hypothesis.errors import Flaky, Unsatisfiable

from verifier.effort.budget import Budget
from verifier.engines.sampling.sample import Instance, Sampler
from verifier.model.findings import Inconclusive


@cache
def _below(count: int) -> st.SearchStrategy[int]:
    return st.integers(0, count - 1)


def strategy(sampler: Sampler, budget: Budget) -> st.SearchStrategy[Instance]:
    @st.composite
    def instances(draw: st.DrawFn) -> Instance:
        drawn = sampler.draw(lambda count: draw(_below(count)), budget)
        assume(drawn is not None)
        assert drawn is not None
        return drawn

    return instances()


@cache
def keep_files_apart() -> tempfile.TemporaryDirectory[str]:
    """Hypothesis caches files in the working folder, which is the user's."""
    folder = tempfile.TemporaryDirectory()
    configuration.set_hypothesis_home_dir(folder.name)
    return folder


class _Stop(BaseException):
    """Hypothesis lets this through."""


def first_failing(
    sampler: Sampler, fails: Callable[[Instance], bool], draws: int, budget: Budget
) -> Instance | None:
    failing: list[Instance] = []
    stopped: list[Inconclusive] = []

    @seed(sampler.coverage.options.seed)
    @settings(
        settings.get_profile("default"),
        max_examples=draws,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @given(st.data())
    def passes(source: st.DataObject) -> None:
        try:
            budget.check()
            drawn = sampler.draw(lambda count: source.draw(_below(count)), budget)
            if drawn and fails(drawn):
                failing.append(drawn)
        except Inconclusive as error:
            stopped.append(error)
        if failing or stopped:
            raise _Stop

    try:
        passes()
    except (_Stop, Unsatisfiable):
        pass
    except Flaky:  # a draw that the budget cuts short looks inconsistent to Hypothesis
        if not stopped:
            raise
    if stopped:
        raise stopped[0]
    return failing[0] if failing else None
