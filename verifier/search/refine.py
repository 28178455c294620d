"""Exists-forall by refinement: data on which one model has a solution that another cannot match.

z3 proposes data and a solution of `first`. If `second` matches it, that match is widened to a
region of data and solutions, which is excluded. The first region is free: all the solutions that
carry over by equal names.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from verifier.clock import Clock
from verifier.search.polish import EFFORT, polished
from verifier.smt.script import NeedsValues
from verifier.smt.solver import GaveUp, Solver, fixing
from verifier.smt.space import Assignment, Side, Space
from verifier.smt.terms import Truth, all_of, negate
from verifier.tree.domains import key_length
from verifier.tree.model import Model
from verifier.tree.values import Data

_POLISHING_ROUNDS = 12


def shared_decisions(first: Model, second: Model) -> list[str]:
    """The decisions that both have, with the same number of subscripts."""
    theirs = {d.name: key_length(d.binders, second) for d in second.decisions}
    return [
        d.name for d in first.decisions if theirs.get(d.name, -1) == key_length(d.binders, first)
    ]


@dataclass
class Patience:
    """The rounds left to a search. Unlike seconds, they run out at the same point on every run."""

    rounds: int

    def spend(self) -> None:
        self.rounds -= 1
        if self.rounds < 0:
            raise GaveUp("the refinement took too many rounds")


class Refinement:
    """A match has the same values for the decisions `kept` and, if `costs`, is no dearer."""

    def __init__(
        self,
        space: Space,
        first: Model,
        second: Model,
        clock: Clock,
        kept: Collection[str] = (),
        costs: bool = True,
        patience: Patience | None = None,
    ) -> None:
        self.space, self.second, self.clock, self.kept, self.costs = (
            space,
            second,
            clock,
            kept,
            costs,
        )
        self.patience = patience
        self.ours = Side(space, first)
        self.shared = shared_decisions(first, second)
        self.feasible = self.ours.feasible()
        self.outer: Solver | None = None
        self.inner: Solver | None = None
        carried = Side(space, second, "b", {name: self.ours.tables[name] for name in self.shared})
        free = any(carried.variables.values())
        if free or (match := self._match(carried)) is not True:
            self.outer = Solver(space.script, clock, [*self.feasible, free or negate(match)])

    def _match(self, theirs: Side) -> Truth:
        """That `theirs` is feasible and no dearer, given that ours is feasible."""
        known = set(self.feasible)
        rows = [row for row in theirs.feasible() if row not in known]
        objectives = [_meaning(side.model) for side in (self.ours, theirs)]
        tied = not any(
            theirs.variables[name] for name in theirs.variables if name in objectives[1][0]
        )
        if self.costs and not (tied and objectives[0] == objectives[1]):
            rows.append(self.space.script.compare("<=", theirs.cost(), self.ours.cost()))
        return all_of(rows)

    def _prepare(self) -> Solver:
        script, ours = self.space.script, self.ours
        self.theirs = Side(
            self.space, self.second, "b", {name: ours.tables[name] for name in self.kept}
        )
        self.formula = self._match(self.theirs)
        if script.nonlinear:
            raise NeedsValues(set(script.nonlinear))
        self.free = [name for family in self.theirs.variables.values() for name in family.values()]
        self.given = [name for name in script.sorts if not name.startswith("|b.")]
        self.ties: dict[Truth, dict[str, str]] = {}
        for name in self.shared:
            keys = [key for key in self.theirs.variables[name] if key in ours.variables[name]]
            pairs = {self.theirs.variables[name][key]: ours.variables[name][key] for key in keys}
            if pairs and all(script.sorts[b] == script.sorts[a] for b, a in pairs.items()):
                self.ties[all_of(script.same(b, a) for b, a in pairs.items())] = pairs
        return Solver(script, self.clock, [self.formula])

    def find(self, wishes: Sequence[Truth] = ()) -> Assignment | None:
        """An unmatched solution with its data. With wishes, the effort is bounded."""
        patience = Patience(_POLISHING_ROUNDS) if wishes else self.patience
        while self.outer and self.outer.check(wishes, EFFORT if patience else 0):
            self.inner = inner = self.inner or self._prepare()
            found = self.outer.assignment()
            with inner.holding(fixing(self.space.script, self.given, found), self.ties):
                if not inner.check():
                    return found
                self.outer.exclude(inner, self.formula, {}, self.free)
                ties = list(self.ties)
                while ties and not inner.check(ties):
                    ties.remove(inner.core(ties)[-1])
                if ties:
                    tied = {b: a for tie in ties for b, a in self.ties[tie].items()}
                    self.outer.exclude(
                        inner, self.formula, tied, [b for b in self.free if b not in tied]
                    )
            if patience:
                patience.spend()
        return None

    def unmatched(self, polish: bool = True, smallest: bool = True) -> tuple[Data, Data] | None:
        """Data, and a solution of the first model that the second cannot match."""
        if (found := self.find()) is None:
            return None
        found = polished(self.space, self.find, found, smallest=smallest) if polish else found
        data = self.space.data(found)
        return data, self.ours.solution(found, data)


def _meaning(model: Model) -> tuple[dict[str, object], object]:
    """What an objective is made of: two that agree in this have the same value."""
    if not (objective := model.objective):
        return {}, None
    parts = {name: model.quantities[name] for name in model.reach(objective)}
    return {n: d if d.kind == "local" else d.kind for n, d in parts.items()}, (
        objective.kind,
        objective.body,
    )
