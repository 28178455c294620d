"""The search for the smallest edits that pass."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial as partial_call
from itertools import chain, islice

from verifier.analysis.findings import well_formed_part
from verifier.analysis.forms import Algebra
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.kernel.admit import is_instance
from verifier.model.findings import Addition, Check, Evidence, Finding, Inconclusive, Repair
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.spelling import print_declaration
from verifier.model.wording import counted
from verifier.repairs.acceptance import Judge
from verifier.repairs.candidates import MOST_EDITS, Draft, Variants
from verifier.repairs.constants import with_other_constants
from verifier.repairs.edits import Editor
from verifier.repairs.families import missing_assumptions, missing_rows
from verifier.repairs.leads import Leads
from verifier.repairs.obvious import obvious_repairs
from verifier.repairs.omissions import Omissions
from verifier.repairs.ranking import bulk, rank
from verifier.repairs.soundness import Soundness
from verifier.repairs.stand_ins import stand_ins
from verifier.repairs.towards import Mend, Towards, differences, is_one_fault, with_mends

FOUND = "a repair is found"
_UNFINISHED = "nothing has refuted this candidate, but its checks did not finish"
_MOST_REPAIRS = 3
_FURTHER_TRIES = 8  # verifications after the first repair
_FURTHER_BATCHES = 10
_MOST_STATEMENTS = 4


def find_repairs(
    model: Model, reference: Model | None, options: Options, budget: Budget
) -> Evidence:
    return Search(model, reference, options, budget).result()


def rediscover(model: Model, fixed: Model, options: Options, budget: Budget) -> Evidence:
    """Edit only what differs from `fixed`, and stop at the first repair.

    `fixed` is verified elsewhere, so a repair that amounts to it needs no checks.
    """
    return Search(model, fixed, options, budget, wanted=1, trusted=True).result()


def _borrowed(model: Model, reference: Model) -> list[Declaration]:
    """The reference's checks on the model's data, and its claims if the model has none of its
    own.
    """
    ours = {name for name, d in model.quantities.items() if reference.quantities.get(name) == d}
    kinds = (
        ("check",) if model.claims or model.decisions != reference.decisions else ("check", "claim")
    )
    return [
        d
        for d in reference.of_kind(*kinds)
        if d not in model.declarations and reference.reach(d) <= ours
    ]


@dataclass(frozen=True)
class _Passed:
    """A variant that passed within the scope. It was made from `parent`, if that is given."""

    draft: Draft
    checks: tuple[Check, ...]
    caveat: str = ""
    parent: Draft | None = None
    ill: bool = False

    @property
    def repair(self) -> Repair:
        return self.draft.repair(self.checks, self.caveat)


class Search:
    """`fallbacks` are repairs with a caveat. They stand if there is none without.

    The search at larger sizes is slow. So the first repair of each kind faces it at once, and the
    `runners_up` only at the end, best first, until there are enough to show.
    """

    def __init__(
        self,
        model: Model,
        reference: Model | None,
        options: Options,
        budget: Budget,
        wanted: int = _MOST_REPAIRS,
        trusted: bool = False,
    ) -> None:
        self.budget, self.reference, self.wanted, self.trusted = budget, reference, wanted, trusted
        mended, edits = obvious_repairs(model)
        self.start = Draft(model, mended.declarations, edits)
        if reference:
            self.start = replace(
                self.start, statements=(*mended.declarations, *_borrowed(mended, reference))
            )
        self.judge = Judge(well_formed_part(mended)[1], reference, options, budget, not trusted)
        self.editor, self.algebra, self.soundness = (
            Editor(mended, stand_ins(mended, reference), removals=True),
            Algebra(mended),
            Soundness(options, budget),
        )
        self.leads = Leads(self.judge, self.editor, self.algebra, self.soundness)
        self.omissions = Omissions(mended, reference)
        self.towards = Towards(self.judge, self.editor, self.omissions)
        self.last_resort: Draft | None = None
        self.rays: dict[Model, Finding] = {}  # by the repaired model
        self.unfinished: list[Repair] = []
        self.repairs: list[Repair] = []
        self.fallbacks: list[Repair] = []
        self.runners_up: list[_Passed] = []
        self.too_tight: list[Draft] = []
        self.tried: set[object] = set()
        self.tries = _FURTHER_TRIES if wanted > 1 else 0

    def result(self) -> Evidence:
        stopped = ""
        try:
            self.mend(self.start, 0)
            if self.last_resort and not (self.repairs or self.fallbacks):
                self.accept(_Passed(self.last_resort, ()))
        except Inconclusive as error:
            stopped = str(error)
        with suppress(Inconclusive):
            self.confirm_runners_up()
        if (found := self.found()).repairs:
            return found
        if stopped or self.unfinished:
            return self.undecided(stopped or "the checks of a candidate did not finish")
        message = f"the search found no repair with up to {MOST_EDITS} edits in a statement"
        hint = "`lint`, `verify` and `compare` show what fails"
        notes = (*self.failures(), *self.near_misses())
        return Evidence((Finding("no-repair", "error", message, hint=hint, notes=notes),))

    def undecided(self, reason: str) -> Evidence:
        """With the best candidate that nothing has refuted, and how far it was checked."""
        check = Check(FOUND, "unknown", {}, self.budget.elapsed, detail=reason)
        return Evidence((), (check,), repairs=self.best_unfinished())

    def best_unfinished(self) -> tuple[Repair, ...]:
        best = sorted(self.unfinished, key=lambda repair: rank(repair, self.algebra))[:1]
        return tuple(replace(repair, caveat=_UNFINISHED) for repair in best if not self.trusted)

    def failures(self) -> Iterator[str]:
        """What the model as it is gets wrong about the known instances."""
        model, judge = self.start.model, self.judge
        if any(trial.needs_solution for trial in judge.trials):
            with suppress(Inconclusive):
                if not judge.screen(model, [t for t in judge.trials if t.needs_solution]):
                    yield "the model's own instance is infeasible; `audit` names the conflict"
        if ray := judge.rays.get(model):
            yield f"{ray.message}; `audit` shows how"
        for name in judge.broken_claims:
            yield f"the claim {name} is refuted"

    def near_misses(self) -> Iterator[str]:
        """They may be right where the claims say less than the model should."""
        with suppress(Inconclusive):
            passing = (
                v
                for v in self.too_tight
                if self.judge.screen(v.model) and self.judge.verify(v.model)
            )
            for variant in islice(passing, _MOST_REPAIRS):
                text = print_declaration(variant.latest, variant.model) if variant.latest else ""
                yield f"this meets the claims, but cuts away solutions that do too: {text}"

    def found(self) -> Evidence:
        if not (proven := list(self.repairs or self.fallbacks)):
            return Evidence()
        proven.sort(key=lambda repair: rank(repair, self.algebra))
        distinct: dict[Model, Repair] = {}
        for repair in proven:
            distinct.setdefault(repair.model, repair)
        smaller = [repair for repair in self.best_unfinished() if repair.size < proven[0].size]
        detail = f"with {counted(proven[0].size, 'edit')}" if proven[0].size else self.as_it_is()
        if (ray := self.rays.get(proven[0].model)) and not proven[0].size:
            detail = "no edit is proposed, but the objective can be unbounded"
        return Evidence(
            (ray,) if ray else (),
            checks=(Check(FOUND, "holds", {}, self.budget.elapsed, detail=detail),),
            repairs=(*islice(distinct.values(), self.wanted), *smaller),
        )

    def as_it_is(self) -> str:
        model = self.start.model
        if self.reference or model.claims or model.possibles:
            return "the model passes as it is"
        return "the model passes as it is, but it has no claim and no reference to be held to"

    @property
    def satisfied(self) -> bool:
        """More repairs are sought than are shown, since the first found need not rank first."""
        return bool(self.repairs) and self.tries <= 0

    def faults(self, draft: Draft) -> list[int]:
        model = draft.model
        return [at for at, s in enumerate(draft.statements) if s and self.judge.fault(model, s)]

    def mend(self, draft: Draft, depth: int) -> None:
        if len(self.faults(draft)) > 1 and self.mend_each(draft):
            return
        while len(ill := self.faults(draft)) > 1:
            if not (better := self.leads.best_reading(draft, ill)):
                return
            draft = better
        if ill:
            self.search(draft, ill, depth, ill=True)
        elif not self.accept(_Passed(draft, ())) and not self.reaches_reference(draft):
            self.judge.seed(draft.model)
            self.require_sound_reference()
            if self.faults(draft):  # verification has met data on which a subscript fails
                return self.mend(draft, depth)
            for suspects in self.leads.suspects(draft)[: 1 if self.trusted else None]:
                if not (self.repairs or self.fallbacks):
                    self.search(draft, suspects, depth, ill=False)
            if not (self.repairs or self.fallbacks or depth or self.trusted):
                self.try_additions(draft, missing_assumptions(draft.model))

    def mend_each(self, draft: Draft) -> bool:
        """Several statements differ from the reference's. A refuted choice of them teaches a trial.

        Where the fault lies in one statement, the search among its edits goes first.
        """
        if draft is not self.start or self.trusted or not self.reference:
            return False
        if len(pairs := differences(draft.model, self.reference)) < 2:
            return False
        judge, mends = self.judge, list(self.towards.mends(draft, pairs))
        if self.faults(whole := with_mends(draft, mends)):
            return False
        ill = self.faults(draft)
        judge.seed(with_mends(draft, (mend for mend in mends if mend.at in ill)).model)
        tried: list[object] = [None]
        while (needed := self.towards.needed(draft, mends)) not in tried:
            assert needed is not None
            tried.append(needed)
            variant = with_mends(draft, needed)
            if is_one_fault(needed):
                if judge.verify(variant.model) is not None:
                    self.last_resort = variant
                    return False
            elif self.accept(_Passed(variant, ())):
                self.try_fewer_edits(draft, needed)
                return True
        return needed is not None and needed != mends and self.accept(_Passed(whole, ()))

    def try_fewer_edits(self, draft: Draft, mends: list[Mend]) -> None:
        """With the others mended, one edit of its own may do for a statement that was taken."""
        for mend in mends:
            if mend.at is not None and mend.is_taken:
                rest = with_mends(draft, (other for other in mends if other is not mend))
                singles = chain(*Variants(rest, mend.at, self.editor, self.judge).next_level())
                self.try_all(rest, [list(singles)], ill=False)

    def reaches_reference(self, draft: Draft) -> bool:
        """A single edit that gives a trusted reference would come first, and needs no trials."""
        if not (self.trusted and self.reference):
            return False
        for at, statement in enumerate(draft.statements):
            if statement and statement.kind == "constraint":
                if statement not in self.reference.declarations:
                    singles = chain(*Variants(draft, at, self.editor, self.judge).next_level())
                    if same := [variant for variant in singles if self.is_reference(variant)]:
                        return self.accept(_Passed(min(same, key=lambda v: bulk(v.latest)), ()))
        return False

    def search(self, draft: Draft, suspects: list[int], depth: int, ill: bool) -> None:
        """All single edits, then omissions, then further statements and further edits."""
        variants = {at: Variants(draft, at, self.editor, self.judge) for at in suspects}
        seen = [
            variant for at in suspects for batch in variants[at].next_level() for variant in batch
        ]
        # A statement that cannot be read is dropped only if no reading of it passes.
        last = [variant for variant in seen if ill and variant.latest is None]
        self.try_all(draft, [[variant for variant in seen if variant.latest or not ill]], ill)

        def omissions() -> None:
            if depth <= 1:
                self.try_all(draft, (self.with_omissions(draft, at) for at in suspects), ill)

        def constants() -> None:
            if self.reference and not (depth or self.trusted):
                self.try_all(draft, [list(with_other_constants(draft, self.reference))], ill)

        def rows() -> None:
            if not (ill or depth or self.trusted or self.fallbacks):
                self.try_additions(draft, missing_rows(draft.model, self.reference))

        def others() -> None:
            if depth < _MOST_STATEMENTS - 1 and not (self.fallbacks or self.trusted):
                unread = variants[suspects[0]] if ill else None
                for partial in self.leads.partial_repairs(draft, seen, unread):
                    if not self.repairs:
                        self.mend(partial, depth + 1)

        def deeper(even_with_fallback: bool) -> None:
            """Only a repair of the same statement that cuts nothing can beat a fallback."""
            changed = [change.old for repair in self.fallbacks for change in repair.changes]
            for at in suspects if ill or not depth else ():
                same = even_with_fallback and not ill and draft.origin.declarations[at] in changed
                if not self.repairs and (not changed or same):
                    self.try_all(draft, variants[at].next_level(), ill)

        second, third = partial_call(deeper, True), partial_call(deeper, False)
        steps: list[Callable[[], None]] = [second, omissions, third, others]
        if not ill:
            steps = [others, second] if len(suspects) > 1 else [second, others]
            steps = [constants, omissions, *steps, rows, third]
            if self.lacks_a_row(draft.model):
                steps.insert(0, steps.pop(steps.index(rows)))
        if not self.repairs and self.mend_each(draft):
            return
        for step in steps:
            if not self.repairs:
                step()
        if not (self.repairs or self.fallbacks):
            self.try_all(draft, [last], ill)

    def lacks_a_row(self, model: Model) -> bool:
        """Whether the reference has all the model's rows, and more."""
        theirs = self.reference.constraints if self.reference else []
        return len(theirs) > len(model.constraints) and all(c in theirs for c in model.constraints)

    def with_omissions(self, draft: Draft, at: int) -> list[Draft]:
        statement, model, found = draft.statements[at], draft.model, dict[object, Draft]()
        for edit in self.omissions.edits(statement) if statement else ():
            self.budget.check()
            assert edit.result is not None
            if edit.result not in found:
                variant = draft.edited(at, edit.result, edit.text)
                frame = model if edit.result.kind == "constraint" else variant.model
                if not self.judge.fault(frame, edit.result):
                    found[edit.result] = variant
        return list(found.values())

    def try_additions(self, draft: Draft, additions: Iterable[Addition]) -> None:
        """They only take solutions or data away. A claim without a value is not theirs to hide."""
        judge, model = self.judge, draft.model
        if judge.values(model).errors:
            return
        for addition in additions:
            if self.satisfied:
                return
            variant = replace(draft, added=(*draft.added, addition))
            if addition.statement.kind == "check":
                self.try_assumption(variant)
            elif judge.fault(model, addition.statement) or judge.admits_bad(variant.model):
                continue
            elif judge.screen(variant.model) and (
                self.reference or self.soundness.only_cuts_unsound(variant.model, model)
            ):
                self.tries -= bool(self.repairs)
                self.accept(_Passed(variant, ()))

    def try_assumption(self, variant: Draft) -> None:
        """It must keep the user's instance, and the witnesses that it keeps must pass."""
        judge, model = self.judge, variant.model
        if judge.own is not None and not is_instance(judge.own, model):
            return
        everything = judge.trials
        judge.trials = [trial for trial in everything if is_instance(trial.data, model)]
        try:
            if len(judge.trials) < len(everything) and not self.fallbacks:
                caveat = "this rules out the data that shows the fault: is it true of all of yours?"
                self.accept(_Passed(variant, (), caveat))
        finally:
            judge.trials = everything

    def form(self, model: Model) -> object:
        return frozenset(
            self.algebra.normal_form(d) for d in model.declarations if d.kind != "claim"
        )

    def is_reference(self, draft: Draft) -> bool:
        if not (self.trusted and self.reference):
            return False
        return self.form(draft.model) == self.form(self.reference)

    def accept(self, candidate: _Passed) -> bool:
        candidate = replace(candidate, draft=self.shortened(candidate.draft))
        model, judge = candidate.draft.model, self.judge
        if self.is_reference(candidate.draft):
            self.record(candidate)
            return True
        if judge.screen(model) and (checks := judge.verify(model)) is not None:
            candidate = replace(candidate, checks=checks)
            if any(check.verdict == "unknown" for check in checks):
                self.leave_unfinished(candidate.repair)
                return not candidate.repair.size  # the model as it is needs no further search
            if self.fallbacks if candidate.caveat else self.repairs:
                self.runners_up.append(candidate)
                return True
            if self.confirm(candidate):
                return True
        self.require_sound_reference()
        return False

    def shortened(self, draft: Draft) -> Draft:
        """A later edit may have undone an earlier one. If so, one edit may do for all."""
        for at, texts in draft.edits.items():
            before, obvious = self.start.statements[at], self.start.edits.get(at, ())
            if before and len(texts) > len(obvious) + 2:
                for edit in self.editor.edits(before):
                    if edit.result == draft.statements[at]:
                        draft = replace(draft, edits=draft.edits | {at: (*obvious, edit.text)})
                        break
        return draft

    def confirm(self, candidate: _Passed) -> bool:
        """Record it if it also passes at larger sizes."""
        draft, caveat = candidate.draft, candidate.caveat
        try:
            if (checks := self.judge.confirm(draft.model, candidate.checks)) is None:
                return False
        except Inconclusive as error:
            wider = Check("it passes at larger sizes too", "unknown", detail=str(error))
            self.leave_unfinished(draft.repair((*candidate.checks, wider)))
            raise
        if candidate.parent and not self.reference:
            further = self.soundness.caveat(candidate.parent, draft, candidate.ill, wider=True)
            if further is None:
                return False
            caveat = caveat or further
        self.record(replace(candidate, checks=checks, caveat=caveat))
        return True

    def leave_unfinished(self, repair: Repair) -> None:
        self.unfinished.append(repair)
        if not self.repairs and not self.fallbacks:
            self.budget.report(self.undecided("the search was stopped"))

    def record(self, candidate: _Passed) -> None:
        if ray := self.judge.rays.get(candidate.draft.model):
            self.rays[candidate.repair.model] = ray
        (self.fallbacks if candidate.caveat else self.repairs).append(candidate.repair)
        self.budget.report(self.found())

    def count(self, with_caveat: bool) -> int:
        waiting = sum(bool(each.caveat) == with_caveat for each in self.runners_up)
        return waiting + len(self.fallbacks if with_caveat else self.repairs)

    def confirm_runners_up(self) -> None:
        for candidate in sorted(self.runners_up, key=lambda each: rank(each.repair, self.algebra)):
            place = rank(candidate.repair, self.algebra)
            ahead = [r for r in self.found().repairs if rank(r, self.algebra) <= place]
            if len(ahead) < self.wanted and not (candidate.caveat and self.repairs):
                if self.judge.screen(candidate.draft.model):
                    self.confirm(candidate)

    def require_sound_reference(self) -> None:
        """A claim that the fixed model breaks too is not this statement's to mend."""
        if self.trusted and self.reference and not self.repairs:
            if any(t.admits_bad(self.reference) for t in self.judge.trials if not t.expected):
                raise Inconclusive("the fixed model breaks a claim itself")

    def try_all(self, draft: Draft, batches: Iterable[list[Draft]], ill: bool) -> None:
        """Variants that lose a known good solution need a solver to judge them, so they wait."""
        judge, waiting, rounds = self.judge, list[Draft](), _FURTHER_BATCHES
        for batch in batches:
            hopeful = [variant for variant in batch if not judge.admits_bad(variant.model)]
            for variant in sorted(
                hopeful, key=lambda v: (not self.is_reference(v), bulk(v.latest))
            ):
                if not self.is_reference(variant) and judge.distance(variant.model):
                    waiting.append(variant)
                else:
                    self.try_one(draft, variant, ill)
            if self.satisfied or (rounds := rounds - bool(self.repairs)) < 0:
                return
        for variant in sorted(waiting, key=lambda v: judge.distance(v.model)):
            if not self.repairs or variant.spent[variant.at] == 1:
                self.try_one(draft, variant, ill)

    def try_one(self, draft: Draft, variant: Draft, ill: bool) -> None:
        model, judge = variant.model, self.judge
        if self.satisfied:
            return
        if not self.is_reference(variant) and (judge.admits_bad(model) or not judge.screen(model)):
            return
        if (form := self.form(model)) in self.tried:
            return
        self.tried.add(form)
        caveat = "" if self.reference else self.soundness.caveat(draft, variant, ill)
        if caveat is None and variant.latest and variant.spent[variant.at] == 1:
            self.too_tight.append(variant)
        elif caveat is not None and not (caveat and self.count(with_caveat=True) >= self.wanted):
            self.tries -= bool(self.repairs)
            self.accept(_Passed(variant, (), caveat, draft, ill))
