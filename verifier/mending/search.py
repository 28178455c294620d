"""The search for the smallest edits that pass, level by level."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from verifier.algebra import Algebra
from verifier.clock import Clock
from verifier.findings import Change, Check, Finding, Inconclusive, Repair, Result
from verifier.mending.edits import Editor
from verifier.mending.judge import Judge
from verifier.mending.obvious import obvious_repairs
from verifier.mending.trials import Trial
from verifier.options import Options
from verifier.static.findings import well_formed_part
from verifier.tree.model import Model
from verifier.tree.nodes import OBJECTIVES, Declaration, Node

FOUND = "a repair is found"
MOST_EDITS = 3  # in one statement
_MOST_REPAIRS = 3
_FURTHER_TRIES = 5  # verifications after the first repair
_MOST_STATEMENTS = 4
_BRANCHES = 4
_LEVEL_LIMIT = 40_000  # candidates of one statement and size
_CUTS_SOUND = (
    "it keeps the model's sound solutions, but the claims allow more: check it, or give a reference"
)


@dataclass(frozen=True)
class Draft:
    """A model under repair. `statements` keep their positions, with None for one that is dropped."""

    origin: Model
    statements: tuple[Declaration | None, ...]
    edits: dict[int, tuple[str, ...]]
    spent: dict[int, int] = field(default_factory=dict)

    @property
    def model(self) -> Model:
        return self.origin.having(filter(None, self.statements))

    def edited(self, at: int, new: Declaration | None, *texts: str) -> "Draft":
        statements = (*self.statements[:at], new, *self.statements[at + 1 :])
        edits = self.edits | {at: (*self.edits.get(at, ()), *texts)} if texts else self.edits
        return Draft(
            self.origin, statements, edits, self.spent | {at: self.spent.get(at, 0) + len(texts)}
        )

    def repair(self, checks: tuple[Check, ...], caveat: str = "") -> Repair:
        changes = (
            Change(self.origin.declarations[at], self.statements[at], self.edits[at])
            for at in sorted(self.edits)
        )
        return Repair(self.model, tuple(changes), checks, caveat)


Candidate = tuple[int, Draft]  # with the position of the statement that was edited last


def find_repairs(model: Model, reference: Model | None, options: Options, clock: Clock) -> Result:
    return Search(model, reference, options, clock).result()


def rediscover(model: Model, fixed: Model, options: Options, clock: Clock) -> Result:
    """Stop at the first repair. `fixed` is verified elsewhere, so one that amounts to it needs no checks."""
    return Search(model, fixed, options, clock, wanted=1, trusted=True).result()


class Search:
    def __init__(
        self,
        model: Model,
        reference: Model | None,
        options: Options,
        clock: Clock,
        wanted: int = _MOST_REPAIRS,
        trusted: bool = False,
    ) -> None:
        self.clock, self.reference, self.wanted, self.trusted = clock, reference, wanted, trusted
        mended, edits = obvious_repairs(model)
        self.start = Draft(model, mended.declarations, edits)
        if reference and not model.claims and reference.quantities == mended.quantities:
            self.start = replace(self.start, statements=(*mended.declarations, *reference.claims))
        self.judge = Judge(well_formed_part(mended)[1], reference, options, clock)
        self.editor, self.algebra = Editor(mended), Algebra(mended)
        self.repairs: list[Repair] = []
        self.fallbacks: list[Repair] = []
        self.sound_trials: dict[tuple[int, bool], list[Trial]] = {}
        self.verified: set[object] = set()

    def result(self) -> Result:
        stopped = ""
        try:
            self.mend(self.start, 0)
        except Inconclusive as error:
            stopped = str(error)
        repairs = self.repairs or self.fallbacks
        if proven := [r for r in repairs if all(check.verdict != "unknown" for check in r.checks)]:
            proven.sort(key=lambda r: (r.size, any(change.new is None for change in r.changes)))
            detail = (
                "the model passes as it is"
                if not proven[0].changes
                else f"by {proven[0].size} edit(s)"
            )
            return Result(
                checks=(Check(FOUND, "holds", {}, self.clock.used, detail=detail),),
                repairs=tuple(proven),
            )
        if stopped or repairs:
            detail = stopped or "a candidate was not refuted, but its checks did not finish"
            return Result(checks=(Check(FOUND, "unknown", {}, self.clock.used, detail=detail),))
        message = f"no repair was found with up to {MOST_EDITS} edits in a statement"
        return Result(
            (
                Finding(
                    "no-repair",
                    "error",
                    message,
                    hint="`verify`, `compare` and `lint` show what fails",
                ),
            )
        )

    def faults(self, draft: Draft) -> list[int]:
        model = draft.model
        return [at for at, s in enumerate(draft.statements) if s and self.judge.fault(model, s)]

    def mend(self, draft: Draft, depth: int) -> None:
        while len(ill := self.faults(draft)) > 1:
            if not (better := self.best_reading(draft, ill)):
                return
            draft = better
        if not ill:
            self.judge.seed(draft.model)
            if (
                self.judge.screen(draft.model)
                and (checks := self.judge.verify(draft.model)) is not None
            ):
                self.repairs.append(draft.repair(checks))
                return
            if self.faults(draft):  # verification has met data on which a subscript fails
                return self.mend(draft, depth)
        suspects = ill or self.suspects(draft)
        levels = {at: self.levels(draft, at) for at in suspects}
        seen: list[Candidate] = []
        for size in range(1, MOST_EDITS + 1 if ill or not depth else 2):
            if (
                self.fallbacks
            ):  # only a repair of the same statement that cuts nothing can beat those
                changed = {id(change.old) for repair in self.fallbacks for change in repair.changes}
                suspects = [
                    at
                    for at in suspects
                    if size < 3 and id(draft.origin.declarations[at]) in changed
                ]
            for group in [suspects] if size == 1 else [[at] for at in suspects]:
                candidates = [(at, candidate) for at in group for candidate in next(levels[at], [])]
                self.try_all(draft, candidates, bool(ill))
                seen = seen or candidates
                if self.repairs:
                    return
            if (
                size == (MOST_EDITS if ill else 1)
                and depth < _MOST_STATEMENTS - 1
                and not self.fallbacks
            ):
                for partial in self.partial_repairs(draft, seen, bool(ill)):
                    self.mend(partial, depth + 1)
                    if self.repairs:
                        return

    def levels(self, draft: Draft, at: int) -> Iterator[list[Draft]]:
        """The lint-clean variants of one statement at one edit, at two, and at three.

        A statement with a fault is edited only at the fault or in what it binds.
        """
        statement, model = draft.statements[at], draft.model
        assert statement is not None
        frontier: list[tuple[Declaration, tuple[str, ...], Node | None]] = [
            (statement, (), self.judge.fault(model, statement))
        ]
        known: set[Declaration | None] = {statement}
        for size in range(1, MOST_EDITS - draft.spent.get(at, 0) + 1):
            clean, reached = [], []
            frontier.sort(key=lambda state: state[2] is not None)
            for current, texts, fault in frontier:
                self.clock.left()
                for edit in (
                    self.editor.edits(current, fault) if len(known) < size * _LEVEL_LIMIT else ()
                ):
                    if edit.result in known:
                        continue
                    known.add(edit.result)
                    candidate = draft.edited(at, edit.result, *texts, edit.text)
                    remaining = edit.result and self.judge.fault(
                        candidate.model if statement.kind != "constraint" else model, edit.result
                    )
                    if remaining is None:
                        clean.append(candidate)
                    # An edit that makes a new fault is no step towards a repair.
                    if edit.result and (remaining is None or fault is not None):
                        reached.append((edit.result, (*texts, edit.text), remaining))
            frontier = reached
            yield clean

    def suspects(self, draft: Draft) -> list[int]:
        """The statements that may be at fault, likeliest first."""
        model, clock = draft.model, self.clock
        tight = [
            trial for trial in self.judge.trials if trial.expected and trial.too_tight(model, clock)
        ][:3]
        ranked = []
        for at, statement in enumerate(draft.statements):
            if not statement or at >= len(draft.origin.declarations):
                continue
            if statement.kind == "constraint":
                relieves = any(
                    not trial.too_tight(model.without(statement), clock) for trial in tight
                )
                rank = 0 if relieves else 1 if not tight else 3
            elif statement.kind in (*OBJECTIVES, "local") and not statement.is_set:
                rank = 2
            else:
                continue
            shared = bool(self.reference and statement in self.reference.declarations)
            ranked.append((shared, rank, at))
        return [at for _, _, at in sorted(ranked)]

    def form(self, model: Model) -> object:
        return frozenset(
            self.algebra.normal_form(d) for d in model.declarations if d.kind != "claim"
        )

    def try_all(self, draft: Draft, candidates: list[Candidate], ill: bool) -> None:
        """Candidates that keep the known good solutions go first."""
        judge, tries = self.judge, _FURTHER_TRIES
        waiting = []
        for at, candidate in candidates:
            self.clock.left()
            model = candidate.model
            if not any(trial.admits_bad(model) for trial in judge.trials):
                waiting.append(
                    (sum(trial.misses_good(model) for trial in judge.trials), at, candidate)
                )
        waiting.sort(key=lambda entry: (entry[0], entry[2].statements[entry[1]] is None))
        if self.trusted and self.reference:
            wanted = {d.title: self.algebra.normal_form(d) for d in self.reference.declarations}
            for _, at, candidate in waiting:
                new, old = candidate.statements[at], draft.statements[at]
                assert old is not None
                likely = new is None or (
                    old.title in wanted
                    and len(new.binders)
                    == len(
                        self.reference.declarations[
                            [d.title for d in self.reference.declarations].index(old.title)
                        ].binders
                    )
                )
                if (
                    likely
                    and wanted.get(old.title) == (new and self.algebra.normal_form(new))
                    and self.form(candidate.model) == self.form(self.reference)
                ):
                    self.repairs.append(candidate.repair(()))
                    return
        for missed, at, candidate in waiting:
            if len(self.repairs) >= self.wanted or (self.repairs and (missed or not tries)):
                return
            model = candidate.model
            if any(trial.admits_bad(model) for trial in judge.trials) or not judge.screen(model):
                continue
            if (form := self.form(model)) in self.verified:
                continue
            self.verified.add(form)
            caveat = "" if self.reference else self.soundness(draft, at, model, ill)
            if caveat is None or (caveat and len(self.fallbacks) >= self.wanted):
                continue
            tries -= bool(self.repairs)
            if (checks := judge.verify(model)) is not None:
                (self.fallbacks if caveat else self.repairs).append(
                    candidate.repair(checks, caveat)
                )
                self.clock.report(
                    Result(
                        repairs=tuple(self.repairs or self.fallbacks),
                        checks=(Check(FOUND, "holds", detail="more may exist"),),
                    )
                )
            elif ill and not judge.fault(model, candidate.statements[at] or model.decisions[0]):
                if judge.seeds:
                    judge.seed(model)

    def soundness(self, draft: Draft, at: int, model: Model, ill: bool) -> str | None:
        """With claims alone: None if the candidate cuts away sound solutions, else a caveat or nothing."""
        statement = draft.statements[at]
        assert statement is not None
        if statement.kind != "constraint":
            return "the claims cannot tell whether this is what was meant"
        rest = draft.edited(at, None).model
        kept = self.judge.responsible(rest, statement.name)
        dropped = len(model.declarations) == len(rest.declarations)
        if not kept and ill:
            return (
                None
                if dropped
                else f"no claim depends on {statement.name}, so only lint supports this"
            )
        if not (dropped and kept) and self.judge.keeps(
            model, rest, kept, self.sound_trials.setdefault((at, False), [])
        ):
            return ""
        if (
            ill
            or dropped
            or not self.judge.keeps(
                model, draft.model, kept, self.sound_trials.setdefault((at, True), [])
            )
        ):
            return None
        return _CUTS_SOUND

    def best_reading(self, draft: Draft, ill: list[int]) -> Draft | None:
        """Of several ill-formed statements the first is made well-formed, with the others left out."""
        at, judge, clock = ill[0], self.judge, self.clock

        def alone(candidate: Draft) -> Model:
            for other in ill[1:]:
                if (statement := draft.statements[other]) and statement.kind in (
                    "constraint",
                    "claim",
                ):
                    candidate = candidate.edited(other, None)
            return well_formed_part(candidate.model)[1]

        for level in self.levels(draft, at):
            if readings := [candidate for candidate in level if candidate.statements[at]]:
                if len(readings) == 1:
                    return readings[0]
                judge.seed(
                    alone(
                        draft.edited(at, None)
                        if draft.origin.declarations[at].kind == "constraint"
                        else readings[0]
                    )
                )

                def score(candidate: Draft) -> tuple[int, int]:
                    model = alone(candidate)
                    return sum(t.too_tight(model, clock) for t in judge.trials), sum(
                        t.admits_bad(model) for t in judge.trials
                    )

                return min(readings, key=score)
        return None

    def partial_repairs(
        self, draft: Draft, candidates: list[Candidate], ill: bool
    ) -> Iterator[Draft]:
        """Edits that settle some witnesses and spoil none: another statement may be at fault too."""
        judge, clock = self.judge, self.clock
        if ill:
            readings = [candidate for at, candidate in candidates if candidate.statements[at]]
            yield from sorted(
                readings, key=lambda c: sum(not t.passes(c.model, clock) for t in judge.trials)
            )[:2]
            return
        base = draft.model
        failing = [trial for trial in judge.trials if not trial.passes(base, clock)]
        passing = [trial for trial in judge.trials if trial not in failing]
        loose = [trial for trial in failing if not trial.too_tight(base, clock)]
        scored = []
        for at, candidate in candidates:
            model = candidate.model
            hopeful = [
                t
                for t in failing
                if not t.admits_bad(model) and (t.bad or not t.misses_good(model))
            ]
            if (
                hopeful
                and (settled := sum(t.passes(model, clock) for t in hopeful))
                and judge.screen(model, passing)
            ):
                if not any(trial.too_tight(model, clock) for trial in loose):
                    scored.append(
                        (
                            -settled,
                            sum(t.misses_good(model) for t in judge.trials),
                            len(scored),
                            at,
                            candidate,
                        )
                    )
        branches = 0
        for *_, at, candidate in sorted(scored):
            if branches < _BRANCHES and (
                self.reference or self.soundness(draft, at, candidate.model, False) == ""
            ):
                branches += 1
                yield candidate
