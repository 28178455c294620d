"""Rows for pairs of members that also pair a member with itself, and do harm there."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from verifier.analysis.filters import conjuncts, is_contradictory
from verifier.analysis.names import name_span
from verifier.analysis.switches import big_m
from verifier.checks.diagnosis.conflicts import conflict
from verifier.checks.diagnosis.differences import difference_on, outcome_text
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.sampling.examples import own, samples
from verifier.kernel.admit import is_instance
from verifier.model.axes import filtered, frame_of
from verifier.model.findings import Evidence, Finding, Witness
from verifier.model.model import Model
from verifier.model.nodes import OBJECTIVES, Compare, Declaration, Ref
from verifier.model.rewrite import substituted
from verifier.model.spelling import print_expr
from verifier.model.values import Data
from verifier.model.walk import free_names, walk
from verifier.model.wording import listed
from verifier.printing.explain import written_out
from verifier.solvers.instance.optimum import Screener, agree
from verifier.solvers.milp.ground import ground

_SAMPLES, _ROWS_SHOWN = 4, 4
_AMPLE = 1000  # as a big-M beside the small numbers of a sample


@dataclass(frozen=True)
class _Pair:
    """A constraint, and two of its indices that may be equal."""

    constraint: Declaration
    first: str
    second: str

    def test(self, op: str) -> Compare:
        return Compare(op, Ref(self.first), Ref(self.second))

    def where(self, op: str) -> Declaration:
        return filtered(self.constraint, self.test(op))

    def variables(self, model: Model) -> set[Ref]:
        nodes = walk(self.constraint.formula)
        return {node for node in nodes if isinstance(node, Ref) and node.name in model.varying}

    def meets_itself(self, model: Model) -> bool:
        """Whether two of its variables become one where the indices are equal."""
        variables = self.variables(model)
        merged = {substituted(ref, {self.second: Ref(self.first)}) for ref in variables}
        return len(merged) < len(variables)

    @property
    def says_so(self) -> bool:
        """Whether a filter such as `i <= j` takes in the equal indices in so many words."""
        tests = (test for b in self.constraint.binders for test in conjuncts(b.condition))
        indices = {Ref(self.first), Ref(self.second)}
        return any(test.op in ("<=", ">=") and {test.left, test.right} == indices for test in tests)

    def is_listed(self, model: Model) -> bool:
        """Whether the data lists the pairs, as the edges of a graph. Only samples have loops."""
        return any(
            {self.first, self.second} <= set(binder.names)
            and isinstance(over := model.definition(binder.over), Ref)
            and model.quantities[over.name].kind == "input"
            for binder in self.constraint.binders
        )

    def has_own_variable(self, model: Model) -> bool:
        """As `x[i, j]`. The row for i = j may then be meant to rule out `x[i, i]`."""
        return any({self.first, self.second} <= free_names(ref) for ref in self.variables(model))


def check_self_pairs(model: Model, options: Options, budget: Budget) -> Evidence:
    """On the instance. Without one, the rows must do harm on most samples."""
    pairs = [p for p in _pairs(model) if own(model) is not None or not p.is_listed(model)]
    if not pairs:
        return Evidence()
    given = own(model)
    instances = list(_samples(model, pairs, options, budget)) if given is None else [given]
    found = [f for data in instances if (f := _harm(model, pairs, data, budget))]
    return Evidence((found[0],)) if 2 * len(found) > len(instances) else Evidence()


def _samples(model: Model, pairs: list[_Pair], options: Options, budget: Budget) -> Iterator[Data]:
    """A big-M that is an input of its own is meant to be large, so it is made so where it may."""
    bigs = [form.big for pair in pairs if (form := big_m(model, pair.constraint))]
    names = {big.name for big in bigs if isinstance(big, Ref)}
    for instance in samples(model, options, budget, _SAMPLES):
        data = instance.data
        ample = data | {name: dict.fromkeys(data[name], _AMPLE) for name in names & data.keys()}
        yield ample if is_instance(ample, model) else data


def _pairs(model: Model) -> Iterator[_Pair]:
    for constraint in (c for c in model.constraints if c.binders):
        frame = frame_of(constraint, model)
        for first, second in frame.twins():
            pair = _Pair(constraint, frame.axes[first].index, frame.axes[second].index)
            if pair.meets_itself(model) and not is_contradictory(pair.where("=").binders, model):
                yield pair
                break


def _harm(model: Model, pairs: list[_Pair], data: Data, budget: Budget) -> Finding | None:
    answer = Screener(data)
    bare = model.without(*model.constraints, *model.of_kind(*OBJECTIVES))
    diagonal = bare.adding(*(pair.where("=") for pair in pairs))
    if answer(diagonal, budget).status == "infeasible":
        witness = replace(conflict(diagonal, data, budget), model=model)
        names = {name for name, _ in witness.rows}
        notes = tuple(written_out(model, data, row) for row in witness.rows[:_ROWS_SHOWN])
        guilty = [pair for pair in pairs if pair.constraint.name in names]
        return _finding(guilty, witness, "those rows cannot hold", notes) if guilty else None
    for pair in (pair for pair in pairs if not pair.has_own_variable(model)):
        apart = model.replacing(pair.constraint, pair.where("!="))
        if not ground(bare.adding(pair.where("=")), data).nonzeros:
            continue
        ours, theirs = answer(model, budget), answer(apart, budget)
        if pair.says_so and ours.objective:
            continue  # it still has a solution that does something, so it may well be meant
        if ours.final and theirs.status == "optimal" and not agree(ours, theirs):
            if found := difference_on(model, apart, data, budget):
                with_them, without = map(outcome_text, found.solved)
                note = f"the model {with_them}; without those rows it {without}"
                return _finding([pair], found, "that changes the result", (note,))
    return None


def _finding(pairs: list[_Pair], witness: Witness, harm: str, notes: tuple[str, ...]) -> Finding:
    first, names = pairs[0], listed(pair.constraint.name for pair in pairs)
    message = (
        f"{names} {'pair' if pairs[1:] else 'pairs'} a member with itself at "
        f"{first.first} = {first.second}, and {harm}"
    )
    explains_an_error = witness.kind == "conflict" and own(witness.model) is not None
    return Finding(
        "self-pair",
        "note" if explains_an_error else "warning",
        message,
        name_span(first.constraint),
        first.constraint.name,
        witness,
        hint=f"add the filter {print_expr(first.test('!='), witness.model)}",
        notes=notes,
    )
