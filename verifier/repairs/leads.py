"""Where the search for a repair should look next."""

from collections.abc import Iterator
from itertools import chain

from verifier.analysis.findings import well_formed_part
from verifier.analysis.forms import Algebra
from verifier.model.model import Model
from verifier.model.nodes import OBJECTIVES, Declaration, Node, Ref
from verifier.model.walk import walk
from verifier.repairs.acceptance import Judge
from verifier.repairs.candidates import MOST_EDITS, Draft, Variants
from verifier.repairs.edits import Editor
from verifier.repairs.soundness import Soundness
from verifier.repairs.towards import differences

_BRANCHES = 4


def subscripted(statement: Declaration | None) -> set[Node]:
    nodes = walk(statement.formula) if statement and statement.body else ()
    return {node for node in nodes if isinstance(node, Ref) and node.subs}


class Leads:
    def __init__(
        self, judge: Judge, editor: Editor, algebra: Algebra, soundness: Soundness
    ) -> None:
        self.judge, self.editor, self.algebra, self.soundness = judge, editor, algebra, soundness
        self.reference, self.budget = judge.reference, judge.budget

    def suspects(self, draft: Draft) -> list[list[int]]:
        """The statements that may be at fault, likeliest first.

        Those that the reference has too, in whatever words, come last.
        """
        model, budget = draft.model, self.budget
        tight = [
            trial
            for trial in self.judge.trials
            if (trial.expected or trial.needs_solution or trial.wanted)
            and trial.too_tight(model, budget)
        ][:3]
        pairs = differences(model, self.reference) if self.reference else ()
        changed = {statement for pair in pairs for statement in pair.olds}
        groups: list[list[tuple[int, int]]] = [[], []]
        for at, statement in enumerate(draft.statements[: len(draft.origin.declarations)]):
            if statement and (statement.kind in ("constraint", "local", *OBJECTIVES)):
                shared = bool(self.reference and statement in self.reference.declarations)
                shared = shared or (bool(changed) and statement not in changed)
                rank = 2 if statement.kind != "constraint" else 3 if tight else 1
                if (
                    rank == 3
                    and not shared
                    and not all(t.too_tight(model.without(statement), budget) for t in tight)
                ):
                    rank = 0  # it is in every unsat core of some witness
                groups[shared].append((rank, at))
        return [[at for _, at in sorted(group)] for group in groups if group]

    def best_reading(self, draft: Draft, ill: list[int]) -> Draft | None:
        """Of several ill-formed statements the first is made well-formed, with the others left
        out.
        """
        at, judge, budget = ill[0], self.judge, self.budget

        def alone(variant: Draft) -> Model:
            for other in ill[1:]:
                if (statement := draft.statements[other]) and statement.kind in (
                    "constraint",
                    "claim",
                ):
                    variant = variant.edited(other, None)
            return well_formed_part(variant.model)[1]

        def score(variant: Draft) -> tuple[int, int]:
            model = alone(variant)
            return sum(t.too_tight(model, budget) for t in judge.trials), sum(
                t.admits_bad(model) for t in judge.trials
            )

        variants = Variants(draft, at, self.editor, judge)
        for _ in range(MOST_EDITS):
            if readings := [variant for variant in chain(*variants.next_level()) if variant.latest]:
                if len(readings) > 1:
                    judge.seed(
                        alone(
                            draft.edited(at, None)
                            if draft.origin.declarations[at].kind == "constraint"
                            else readings[0]
                        )
                    )
                return min(readings, key=score) if len(readings) > 1 else readings[0]
        return None

    def partial_repairs(
        self, draft: Draft, singles: list[Draft], ill: Variants | None
    ) -> Iterator[Draft]:
        """Edits that settle some witnesses and spoil none: another statement may be at fault
        too.
        """
        judge, budget, base = self.judge, self.budget, draft.model
        if ill:
            readings = [v for v in singles if v.latest] or [
                v for v, fault in ill.frontier if fault is None
            ][:20]
            yield from sorted(
                readings, key=lambda v: sum(not t.passes(v.model, budget) for t in judge.trials)
            )[:2]
            return
        failing = [trial for trial in judge.trials if not trial.passes(base, budget)]
        passing = [trial for trial in judge.trials if trial not in failing]
        loose = [trial for trial in failing if not trial.too_tight(base, budget)]
        scored = []
        for variant in singles:
            if variant.latest and subscripted(variant.latest) < subscripted(
                draft.statements[variant.at]
            ):
                continue  # a row that has lost a term settles witnesses by saying less
            model = variant.model
            hopeful = [
                t
                for t in failing
                if not t.admits_bad(model)
                and (t.bad or not t.good or t.good.fits(model, variant.latest))
            ]
            if (
                hopeful
                and (settled := sum(t.passes(model, budget) for t in hopeful))
                and judge.screen(model, passing)
            ):
                if not any(trial.too_tight(model, budget) for trial in loose):
                    likelihood = (not self.is_theirs(variant.latest), variant.latest is None)
                    scored.append(((*likelihood, -settled, judge.distance(model)), variant))
        ranked = (variant for _, variant in sorted(scored, key=lambda entry: entry[0]))
        sound = (
            v for v in ranked if self.reference or self.soundness.caveat(draft, v, False) == ""
        )
        yield from (variant for _, variant in zip(range(_BRANCHES), sound, strict=False))

    def is_theirs(self, statement: Declaration | None) -> bool:
        """Whether the reference has this constraint, under the same name."""
        form = self.algebra.normal_form
        theirs = self.reference.constraints if self.reference else ()
        return statement is not None and any(
            d.name == statement.name and form(d) == form(statement) for d in theirs
        )
