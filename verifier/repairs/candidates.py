"""A model under repair, and the variants of one of its statements, fewest edits first."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from verifier.model.findings import Addition, Change, Check, Repair
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Node
from verifier.repairs.acceptance import Judge
from verifier.repairs.edits import Editor
from verifier.repairs.tidy import tidied

MOST_EDITS = 3  # in one statement
_FRONTIER = 400  # variants of one size that are edited further


@dataclass(frozen=True)
class Draft:
    """`statements` keep their positions, with None for one that is dropped.

    `at` was edited last.
    """

    origin: Model
    statements: tuple[Declaration | None, ...]
    edits: dict[int, tuple[str, ...]]
    spent: dict[int, int] = field(default_factory=dict)
    at: int = -1
    added: tuple[Addition, ...] = ()

    @property
    def model(self) -> Model:
        return self._with(self.statements)

    def _with(self, statements: tuple[Declaration | None, ...]) -> Model:
        added = (addition.statement for addition in self.added)
        return self.origin.having((*filter(None, statements), *added))

    @property
    def latest(self) -> Declaration | None:
        return self.statements[self.at]

    def edited(self, at: int, new: Declaration | None, *texts: str) -> "Draft":
        statements = (*self.statements[:at], new, *self.statements[at + 1 :])
        edits = self.edits | {at: (*self.edits.get(at, ()), *texts)} if texts else self.edits
        return Draft(
            self.origin,
            statements,
            edits,
            self.spent | {at: self.spent.get(at, 0) + len(texts)},
            at,
            self.added,
        )

    def repair(self, checks: tuple[Check, ...], caveat: str = "") -> Repair:
        olds, news, changes = self.origin.declarations, list(self.statements), []
        for at in sorted(self.edits):
            if new := news[at]:
                news[at] = tidied(new, olds[at])
            changes.append(Change(olds[at], news[at], self.edits[at]))
        model = self._with(tuple(news[: len(olds)]))
        return Repair(model, tuple(changes), checks, caveat, self.added)


class Variants:
    """A statement with a fault is edited only at the fault, or so that the fault goes."""

    def __init__(self, draft: Draft, at: int, editor: Editor, judge: Judge) -> None:
        self.base, self.editor, self.judge = draft.model, editor, judge
        statement = draft.statements[at]
        assert statement is not None
        self.frontier: list[tuple[Draft, Node | None]] = [
            (draft.edited(at, statement), judge.fault(self.base, statement))
        ]
        self.known: set[Declaration | None] = {statement}

    def next_level(self) -> Iterator[list[Draft]]:
        """The lint-clean variants with one more edit, in batches, from the most promising on."""
        frontier = [state for state in self.frontier if state[0].spent[state[0].at] < MOST_EDITS]
        if len(frontier) > 1:
            frontier.sort(
                key=lambda state: self.judge.distance(state[0].model) if state[1] is None else 1.5
            )
        self.frontier = []
        for draft, fault in frontier[:_FRONTIER]:
            self.judge.budget.check()
            assert draft.latest is not None
            batch = []
            for edit in self.editor.edits(draft.latest, fault, plausible=fault is None):
                if edit.result in self.known:
                    continue
                self.known.add(edit.result)
                variant = draft.edited(draft.at, edit.result, edit.text)
                frame = self.base if draft.latest.kind == "constraint" else variant.model
                remaining = edit.result and self.judge.fault(frame, edit.result)
                batch += [variant] * (remaining is None)
                if edit.result and (
                    remaining is None or (fault is not None and remaining != fault)
                ):
                    self.frontier.append((variant, remaining))
            yield batch
