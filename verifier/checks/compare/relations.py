"""How two models relate beyond their optimum: their solutions, and their linear relaxations."""

from collections.abc import Sequence
from dataclasses import replace

from verifier.checks.diagnosis.differences import (
    blame,
    difference_on,
    outcome_text,
    rejection,
)
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.engines.bounded.cegis import Refinement, shared_decisions
from verifier.engines.bounded.engine import BoundedProof
from verifier.engines.outcome import Outcome
from verifier.engines.portfolio import Portfolio
from verifier.engines.question import Question, Turn
from verifier.engines.scope.coverage import Coverage
from verifier.kernel.admit import restricted
from verifier.model.findings import (
    Check,
    Evidence,
    Finding,
    Inconclusive,
    InputError,
    Witness,
    refusal,
    show_scope,
    show_sizes,
)
from verifier.model.general import general_statements
from verifier.model.model import Model
from verifier.model.rewrite import relaxed
from verifier.model.values import INFINITY, Data
from verifier.model.wording import counted, listed
from verifier.solvers.instance.optimum import agree, confirmed_infeasible, estimates
from verifier.solvers.milp.answer import Answer
from verifier.solvers.milp.ground import ground
from verifier.solvers.smt.solver import Rounds
from verifier.solvers.smt.space import Space

SOLUTIONS = (
    "every solution of the model is one of the reference",
    "every solution of the reference is one of the model",
)
BOUNDS = (
    "the model's LP bound is never the weaker",
    "the reference's LP bound is never the weaker",
)
_ROUNDS = 400


def check_solutions(model: Model, reference: Model, options: Options, budget: Budget) -> Evidence:
    """On the decisions that both have."""
    if not (shared := shared_decisions(model, reference)):
        return Evidence()
    outcomes = [
        _surplus(first, second, shared, options, budget.part(effort))
        for first, second, effort in (
            (model, reference, efforts.HALF),
            (reference, model, efforts.MOST),
        )
    ]
    checks = tuple(
        outcome.check(name, budget) for outcome, name in zip(outcomes, SOLUTIONS, strict=True)
    )
    summary = _summary(
        checks,
        "the two have the same solutions",
        "the model's solutions are a proper subset of the reference's",
        "the reference's solutions are a proper subset of the model's",
        "each has solutions that the other lacks",
    )
    findings = []
    for outcome, owner in zip(outcomes, ("model", "reference"), strict=True):
        if witness := outcome.witness:
            rejected = rejection(witness)
            notes = (
                f"this solution is the {owner}'s alone"
                + (f": {rejected.violation.text}" if rejected else ""),
            )
            findings.append(
                Finding(
                    "solutions",
                    "note",
                    f"on {listed(shared)}, {summary}",
                    witness=witness,
                    notes=notes,
                )
            )
    if not findings and _says_something(outcomes):
        findings.append(Finding("solutions", "note", f"on {listed(shared)}, {summary}"))
    return Evidence(tuple(findings), relations=checks)


class SurplusQuestion(Question):
    """Whether `first` has a solution that no solution of `second` agrees with."""

    def __init__(
        self, first: Model, second: Model, shared: list[str], options: Options, budget: Budget
    ) -> None:
        super().__init__(Coverage([first, second], options), budget)
        self.first, self.second, self.shared = first, second, shared
        self._refinement: Refinement | None = None

    def on_space(self, space: Space, turn: Turn) -> Witness | None:
        if not (refinement := self._refinement) or refinement.space is not space:
            refinement = Refinement(space, self.first, self.second, self.shared, costs=False)
            self._refinement = refinement
        if (found := refinement.find(turn.budget, turn.rounds)) is None:
            return None
        if turn.polish:
            found = refinement.polished(found, self.polishing())
        data, solution = refinement.example(found)
        matrix = ground(self.second, restricted(self.second, data))
        fixed = matrix.fixing({name: solution[name] for name in self.shared})
        if not confirmed_infeasible(fixed, self.budget):
            raise Inconclusive("the solvers did not confirm z3's counterexample")
        return Witness("solution", self.first, data, solution, other=self.second)


def check_same_solutions(
    model: Model, reference: Model, options: Options, budget: Budget
) -> Evidence:
    """A solution that one model has and the other lacks is an error."""
    if not (shared := shared_decisions(model, reference)):
        message = "the two models share no decision, so their solutions cannot be compared"
        raise refusal("option", message, hint="pair their decisions with --map")
    result = Evidence()
    for first, second, effort in (
        (model, reference, efforts.HALF),
        (reference, model, efforts.ALL),
    ):
        name = SOLUTIONS[first is not model]
        question = SurplusQuestion(first, second, shared, options, budget.part(effort))
        outcome = Portfolio(question, options.engine).settle()
        findings = (_differ_finding(outcome.witness, model, shared),) if outcome.witness else ()
        result += Evidence(findings, (outcome.check(name, budget),))
        if first is model:
            budget.report(result + Evidence(checks=(Check(SOLUTIONS[1], "unknown"),)))
    return result


def _differ_finding(witness: Witness, model: Model, shared: list[str]) -> Finding:
    sizes = f"with {show_sizes(witness.sizes)}, " if witness.sizes else ""
    if witness.model is model:
        message = f"{sizes}the model has a solution that the reference lacks"
    else:
        message = f"{sizes}the model loses a solution of the reference"
    notes, row = [f"solutions are compared on {listed(shared)}"], None
    if rejected := rejection(witness):
        row = rejected.model.statement(rejected.row[0])
        notes.insert(0, rejected.violation.text)
    assert witness.other
    span, name = blame(model, witness.other if witness.model is model else witness.model, row)
    return Finding("solutions-differ", "error", message, span, name, witness, notes=tuple(notes))


def _surplus(
    first: Model, second: Model, shared: list[str], options: Options, budget: Budget
) -> Outcome:
    question = SurplusQuestion(first, second, shared, options, budget)
    proof = BoundedProof(question)
    proof.advance(Turn(budget, Rounds(_ROUNDS)))
    if not proof.outcome.clear:
        return proof.outcome
    wider = Portfolio(question, "smt", wider=efforts.GLANCE).wider()
    return replace(proof.outcome, witness=wider.witness, beyond=wider.beyond)


class _WeakerQuestion(Question):
    """Whether the relaxation of one of the two models ever gives the weaker bound."""

    obstacle = "z3 cannot decide a product of data and a relaxed binary"

    def __init__(self, pair: "_Relaxations", ours: bool, budget: Budget) -> None:
        super().__init__(pair.coverage, budget)
        self.pair, self.ours = pair, ours

    def on_space(self, space: Space, turn: Turn) -> Witness | None:
        raise Inconclusive(self.obstacle)

    def on_instance(self, data: Data, budget: Budget) -> Witness | bool:
        if not (answers := self.pair.answers(data, budget)):
            return False
        ours, theirs = (_strength(answer, self.pair.ours.sign) for answer in answers)
        if agree(*answers) or (ours > theirs) == self.ours:
            return True
        return difference_on(self.pair.ours, self.pair.theirs, data, budget) or True


class _Relaxations:
    """Both questions meet the same instances, which are solved once."""

    def __init__(self, model: Model, reference: Model, options: Options) -> None:
        self.ours, self.theirs = relaxed(model), relaxed(reference)
        self.coverage = Coverage([model, reference], options)
        self._answers: dict[str, list[Answer]] = {}

    def answers(self, data: Data, budget: Budget) -> list[Answer]:
        """Empty if the instance tells nothing."""
        if (text := repr(data)) not in self._answers:
            try:
                answers = estimates((self.ours, self.theirs), data, budget)
            except InputError:
                answers = []
            settled = all(answer.status not in ("feasible", "unknown") for answer in answers)
            self._answers[text] = answers if settled else []
        return self._answers[text]


def check_relaxations(model: Model, reference: Model, options: Options, budget: Budget) -> Evidence:
    """This is sampled, unless one model only adds rows to the other."""
    if general_statements(model) or general_statements(reference):
        return Evidence()  # their relaxation depends on how a solver states them
    if model.objective != reference.objective:
        from verifier.checks.compare.scaling import rescaled

        reference = rescaled(reference, model)
    if model.sign != reference.sign:
        return Evidence()
    pair, outcomes = _Relaxations(model, reference, options), []
    for ours, first, second in ((True, model, reference), (False, reference, model)):
        if _only_adds_rows(first, second):
            outcomes.append(Outcome(scope=pair.coverage.scope()))
        else:
            question = _WeakerQuestion(pair, ours, budget.part(efforts.MOST))
            outcomes.append(Portfolio(question).bounded())
    checks = tuple(
        outcome.check(name, budget) for outcome, name in zip(outcomes, BOUNDS, strict=True)
    )
    summary = _summary(
        checks,
        "the LP relaxations give the same bound",
        "the model's LP relaxation is the stronger",
        "the reference's LP relaxation is the stronger",
        "neither LP relaxation is always the stronger",
    )
    findings = []
    for witness in filter(None, (outcome.witness for outcome in outcomes)):
        own, other = map(outcome_text, witness.solved)
        note = f"here the model's relaxation {own}, and the reference's {other}"
        findings.append(Finding("relaxation", "note", summary, witness=witness, notes=(note,)))
    if not findings and _says_something(outcomes):
        findings.append(Finding("relaxation", "note", summary))
    return Evidence(tuple(findings), relations=checks)


def _says_something(outcomes: Sequence[Outcome]) -> bool:
    """Not where a search got nowhere, or where a model has no value on much of the data."""
    return not any(
        outcome.empty or outcome.left_out or (outcome.stopped and not outcome.scope)
        for outcome in outcomes
    )


def _only_adds_rows(model: Model, other: Model) -> bool:
    """If so, its relaxation lies within the other's."""
    return (
        model.quantities == other.quantities
        and model.objective == other.objective
        and all(row in model.constraints for row in other.constraints)
    )


def _strength(answer: Answer, sign: int) -> float:
    if answer.objective is None:
        return INFINITY if answer.status == "infeasible" else -INFINITY
    return sign * answer.objective


def _summary(checks: Sequence[Check], same: str, first: str, second: str, neither: str) -> str:
    """`first` is what to say if only the first statement stands, with the reach of the evidence."""
    standing = [check for check in checks if check.verdict != "refuted"]
    if not standing:
        return neither
    text = same if len(standing) == 2 else first if standing[0] is checks[0] else second
    weakest = min(
        standing,
        key=lambda c: (("unknown", "tested", "holds").index(c.verdict), sum(c.scope.values())),
    )
    if weakest.verdict == "tested":
        return f"{text} (tested on {counted(weakest.samples or 0, 'sample')})"
    if weakest.verdict == "unknown":
        reach = (
            f"proved only {show_scope(weakest.scope)}"
            if weakest.scope
            else "not proved for any size"
        )
        return f"as far as the search got, {text} ({reach})"
    return f"{text} ({show_scope(weakest.scope)})"
