"""Looking for other data that fails a test, and for the least of it that still does.

Hypothesis draws the moves. Many faults show only where several numbers are far from the user's at
once, so most moves start from the variant that has come nearest to failing. Each try costs a run of
the user's code, which is why a failure is shrunk by halving and not by Hypothesis's many passes.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, TypeAlias

from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings
from hypothesis import strategies as st

from verifier.effort.budget import Budget, OutOfTime
from verifier.effort.options import Options
from verifier.engines.sampling.fuzz import keep_files_apart
from verifier.engines.varying.axes import Axis
from verifier.engines.varying.tables import Label
from verifier.engines.varying.variants import Arguments, Change, Column, Variant
from verifier.model.findings import Inconclusive, Sizes, refusal
from verifier.model.model import Model
from verifier.model.wording import listed
from verifier.readers.recorded.session import Refused, Script, Session, session

_SIZES, _ORDERED_SIZES = (2, 1, 3, 2, 1, 2, 3, 5), (4, 2, 6, 3, 5, 1, 6, 8)
_FACTORS = (0.5, 2, 0.2, 5, 0.1, 10)  # of one move
_MOST_FACTOR = 100  # of all moves together, either way
_FEW, _STEP = 2, 5  # with more labels than that, shrinking tries changes so much stronger
_AS_WRITTEN = 8  # moves at the start that change no number
_PATIENCE = 6  # refusals at the start, after which we ask how small the builder lets an axis be
_MOVES_PER_SAMPLE, _BATCH = 3, 20


@dataclass(frozen=True)
class Trial:
    """What a test says of some models. `promise` is the higher, the nearer they are to failing.

    A trial that shows nothing, as where no model has a solution, has no promise and is no sample.
    `numbers` are those of the rows that matter, so the data that has them is changed more often.
    """

    fails: bool = False
    promise: float | None = 0.0
    numbers: frozenset[float] = frozenset()


Test: TypeAlias = Callable[[Sequence[Model], Budget], Trial]


@dataclass(frozen=True)
class Failure:
    variant: Variant
    models: Sequence[Model]


class _Move(NamedTuple):
    """`start` says what is kept of the most promising variant. The rest are positions in lists."""

    start: str
    labels: tuple[tuple[int, list[int]], ...]
    reorders: bool
    changes: list[tuple[bool, int, float, int | None]]  # whether aimed, column, factor, key


@contextmanager
def searching(
    scripts: Sequence[Script], test: Test, options: Options, budget: Budget
) -> Iterator["Search"]:
    """Raises `Inconclusive` with the reason if the data of the scripts cannot be varied."""
    with ExitStack() as stack:
        sessions = [stack.enter_context(session(script, budget)) for script in scripts]
        yield Search(sessions, test, options)


class Search:
    """`samples` counts the different instances that passed, and `reached` has their sizes."""

    def __init__(self, sessions: Sequence[Session], test: Test, options: Options) -> None:
        self._sessions, self._test, self._options = sessions, test, options
        builders, described = zip(*(each.arguments() for each in sessions), strict=True)
        self.builder: str = builders[0]
        words = frozenset[str]().union(*(each.script.words for each in sessions))
        self.arguments = Arguments(described, words)
        if not (self.arguments.axes or self.arguments.columns):
            raise Inconclusive(f"`{self.builder}` gets no table or number that can be varied")
        names = [axis.name for axis in self.arguments.axes]
        for size in sorted(options.sizes.keys() - {*names}):
            hint = f"its sizes are {listed(names)}" if names else ""
            raise refusal("option", f"the data of {self.builder} has no size {size}", hint=hint)
        self.samples, self.refusal = 0, ""
        self.reached: Sizes = {}
        self._least = dict.fromkeys(self.arguments.axes, 1)
        self._built: dict[str, Sequence[Model] | None] = {}
        self._trials: dict[object, Trial] = {}
        self._best: Variant | None = None
        self._promise, self._aims = 0.0, list[Column]()

    def _models(self, variant: Variant) -> Sequence[Model] | None:
        """None unless all builders accept the data."""
        edits = self.arguments.edits(variant)
        if (key := repr(edits)) not in self._built:
            models = []
            for each, edit in zip(self._sessions, edits, strict=True):
                each.ask(edit)
            for each in self._sessions:
                try:
                    models.append(each.answer())
                except Refused as error:
                    self.refusal = str(error)
            is_model = len(models) == len(edits) and all(model.decisions for model in models)
            self._built[key] = models if is_model else None
        return self._built[key]

    def _trial(self, variant: Variant, budget: Budget) -> Trial:
        budget.check()
        if (models := self._models(variant)) is None:
            return Trial(promise=None)
        if (key := tuple(model.declarations for model in models)) not in self._trials:
            trial = self._trials[key] = self._test(models, budget)
            if trial.promise is not None and not trial.fails:
                self.samples += 1
                for name, size in variant.sizes.items():
                    self.reached[name] = max(size, self.reached.get(name, 0))
        return self._trials[key]

    def _failure(self, variant: Variant) -> Failure:
        return Failure(variant, self._models(variant) or ())

    # Drawing

    def first_failure(self, wanted: Callable[[], int], budget: Budget) -> Failure | None:
        """It ends with so many samples as are `wanted` by then, or when the budget does."""
        try:
            for made, move in enumerate(_drawn(self._moves(), self._options.seed)):
                if self.samples >= wanted() or made >= _MOVES_PER_SAMPLE * wanted():
                    break
                if made == _PATIENCE and not any(self._built.values()):
                    self._find_least_sizes(budget)
                as_written = move._replace(start="none", changes=[])
                if variant := self._moved(as_written if made < _AS_WRITTEN else move):
                    if (trial := self._trial(variant, budget)).fails:
                        return self._failure(variant)
                    self._learn(variant, trial)
        except OutOfTime:
            if budget.work_left:
                raise
        return None

    def _learn(self, variant: Variant, trial: Trial) -> None:
        """Of two variants with the same promise, the simpler is kept."""
        if not trial.promise or trial.promise < self._promise:
            return
        if (
            self._best
            and trial.promise == self._promise
            and _weight(variant) >= _weight(self._best)
        ):
            return
        self._best, self._promise = variant, trial.promise
        for column in self.arguments.columns:
            numbers = (abs(value) for key, value in column.values.items() if variant.has(key))
            if column not in self._aims and not trial.numbers.isdisjoint(numbers):
                self._aims.append(column)

    def _moves(self) -> st.SearchStrategy[_Move]:
        position = st.integers(0, 119)  # past 127, Hypothesis favours the ends of a range
        picks = st.lists(position, min_size=max(_SIZES), max_size=max(_SIZES))
        ordered = st.tuples(st.sampled_from(_ORDERED_SIZES), st.just(list[int]()))
        unordered = st.tuples(st.sampled_from(_SIZES), picks)
        key = st.integers(-90, 29).map(lambda at: None if at < 0 else at)
        column = st.sampled_from(range(len(self.arguments.columns) or 1))
        change = st.tuples(st.booleans(), column, st.sampled_from(_FACTORS), key)
        return st.builds(
            _Move,
            st.sampled_from(("all", "none", "all", "numbers", "all", "all")),
            st.tuples(*(ordered if axis.is_ordered else unordered for axis in self.arguments.axes)),
            st.sampled_from((False, False, False, True)),
            st.lists(change, min_size=1, max_size=4),
        )

    def _moved(self, move: _Move) -> Variant | None:
        arguments, variant = self.arguments, self._best
        if not variant or move.start != "all":
            drawn = zip(arguments.axes, move.labels, strict=True)
            kept = {axis: self._labels(axis, *each, move.reorders) for axis, each in drawn}
            factors = variant.factors if variant and move.start == "numbers" else {}
            variant = arguments.fitted(Variant(kept, factors))
        if not variant or not arguments.columns or (self._best and move.start == "numbers"):
            return variant
        changes: dict[Change, float] = {}
        for is_aimed, at, factor, cell in move.changes[: len(arguments.columns) // 2 + 1]:
            columns = self._aims if is_aimed and self._aims else arguments.columns
            column = columns[at % len(columns)]
            keys = [key for key in column.values if key and variant.has(key)]
            change = Change(column, keys[cell % len(keys)] if keys and cell is not None else None)
            before = variant.factors.get(change, variant.factors.get(Change(column, None), 1))
            if column.is_switch:
                changes[change] = _FACTORS[0] if before == 1 else 1
            else:
                changes[change] = _capped(before * factor)
        return variant.changing(changes)

    def _labels(self, axis: Axis, size: int, picks: list[int], reorders: bool) -> tuple[Label, ...]:
        size = int(min(max(size, self._least[axis]), max(self._options.limit_of(axis.name), 1)))
        if axis.is_ordered:
            return tuple(axis.labels[:size])
        left = list(axis.labels)
        chosen = [left.pop(at % len(left)) for at in [*picks, *[0] * size][: min(size, len(left))]]
        return tuple(chosen if reorders else sorted(chosen, key=axis.labels.index))

    def _find_least_sizes(self, budget: Budget) -> None:
        """A builder may need a week of seven days, or all the labels that a global table has."""
        variant = self.arguments.whole
        for axis in self.arguments.axes:
            most = self._least[axis] = len(axis.labels)
            for size in sorted({size for size in (1, 3, 8, most // 2) if 0 < size < most}):
                budget.check()
                smaller = self.arguments.fitted(variant.keeping(axis, axis.labels[:size]))
                if smaller and self._models(smaller):
                    variant, self._least[axis] = smaller, size
                    break

    # Shrinking

    def shrunk(self, failure: Failure, budget: Budget) -> Failure:
        """No single label or change can be taken from it, if the budget lasts."""

        def fails(variant: Variant) -> bool:
            nonlocal failure
            fitted = self.arguments.fitted(variant)
            if not fitted or _weight(fitted) >= _weight(failure.variant):
                return False
            if is_failing := self._trial(fitted, budget).fails:
                failure = self._failure(fitted)
            return is_failing

        with suppress(Inconclusive):
            before = None
            while before != failure.variant:
                before = failure.variant
                for axis in sorted(self.arguments.axes, key=lambda axis: axis.is_ordered):
                    while any(map(fails, _with_fewer_labels(failure.variant, axis))):
                        pass
                    while len(failure.variant.kept[axis]) > _FEW and failure.variant.factors:
                        stronger = _with_stronger_changes(failure.variant)
                        if not any(map(fails, _with_fewer_labels(stronger, axis))):
                            break
                while any(map(fails, _with_fewer_changes(failure.variant))):
                    pass
            while any(map(fails, _with_milder_changes(failure.variant))):
                pass
        return failure


def _drawn(moves: st.SearchStrategy[_Move], first_seed: int) -> Iterator[_Move]:
    """Each batch is one example. Further ones would be near copies, and none comes for free."""
    keep_files_apart()
    batches: list[list[_Move]] = []
    for number in count():

        @seed(f"{first_seed} {number}")
        @settings(
            settings.get_profile("default"),
            max_examples=2,  # the first is the simplest, whatever the seed
            database=None,
            deadline=None,
            derandomize=False,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
        )
        @given(st.lists(moves, min_size=_BATCH, max_size=_BATCH))
        def keep(batch: list[_Move]) -> None:
            batches.append(batch)

        keep()
        yield from batches[-1]


def _weight(variant: Variant) -> tuple[float, ...]:
    """Shrinking lowers it with each step, and so comes to an end."""
    return (
        variant.size,
        len(variant.factors),
        sum(map(variant.is_reordered, variant.kept)),
        sum(max(factor, 1 / factor) for factor in variant.factors.values()),
    )


def _pieces(count: int) -> Iterator[slice]:
    """Halves, then quarters, and so on down to single items, the last ones first."""
    size = count
    while size > 1:
        size = (size + 1) // 2
        yield from (slice(start, start + size) for start in reversed(range(0, count, size)))


def _with_fewer_labels(variant: Variant, axis: Axis) -> Iterator[Variant]:
    labels = variant.kept[axis]
    for piece in _pieces(len(labels)):
        if piece.stop >= len(labels) or not axis.is_ordered:
            yield variant.keeping(axis, (*labels[: piece.start], *labels[piece.stop :]))
    yield variant.keeping(axis, sorted(labels, key=axis.labels.index))


def _with_fewer_changes(variant: Variant) -> Iterator[Variant]:
    changes = list(variant.factors)
    for piece in (slice(None), *_pieces(len(changes))):
        yield variant.changing(dict.fromkeys(changes[piece], 1))


def _with_stronger_changes(variant: Variant) -> Variant:
    """Larger numbers can do what it took many rows to do."""
    factors = variant.factors.items()
    return variant.changing({c: _capped(f * (_STEP if f > 1 else 1 / _STEP)) for c, f in factors})


def _capped(factor: float) -> float:
    return min(max(factor, 1 / _MOST_FACTOR), _MOST_FACTOR)


def _with_milder_changes(variant: Variant) -> Iterator[Variant]:
    for change, factor in variant.factors.items():
        milder = (each for each in _FACTORS if min(factor, 1) < each < max(factor, 1))
        yield from (variant.changing({change: each}) for each in milder)
