"""Proving that a claim, or a constraint that is left out, holds of every feasible solution."""

from collections.abc import Sequence
from contextlib import suppress

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.all_sizes.argument import Argument, NotProved, certified, start_times
from verifier.engines.all_sizes.writing import part_json
from verifier.kernel.certificates.checker import check
from verifier.kernel.certificates.terms import Unsupported
from verifier.kernel.certificates.theory import Statement, Theory, feasibility, has_value, statement
from verifier.model.findings import Inconclusive
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.proof import Proof


def prove_claims(
    models: Sequence[Model],
    claims: Sequence[Declaration],
    lemmas: Sequence[Declaration],
    budget: Budget,
) -> Proof:
    """The claims speak of the first model, on data that all admit.

    `lemmas` are other claims. One is used only after it is proved, and its proof is included.
    """
    theory, argument = Theory(models), Argument()
    prover = _Prover(theory)
    argument.show_values(theory, prover.meaning, budget)
    for claim in claims:
        argument.extend(prover.with_lemmas(claim, [c for c in lemmas if c != claim], budget))
    return _proof(models, claims, lemmas, argument)


def with_values(proof: Proof, model: Model, budget: Budget) -> Proof:
    """A proof from a part of this model, and one that the rest has a value on all valid data."""
    certificate = proof.certificate
    assert certificate
    (shown,) = check(certificate.content, certificate.models)
    theory, argument = Theory([model]), Argument([lemma for lemma, _ in shown.lemmas])
    argument.show_values(theory, theory.meaning(model), budget)
    claims = [c for c in certificate.models[0].claims if c.name in certificate.content["claims"]]
    return _proof([model], claims, [], argument)


def _proof(
    models: Sequence[Model],
    claims: Sequence[Declaration],
    others: Sequence[Declaration],
    argument: Argument,
) -> Proof:
    """The `others` are in the certificate's model too, so that one text serves all its claims."""
    names = [claim.name for claim in claims]
    kept = [claim for claim in others if claim in claims or claim.name not in names]
    model = models[0].without(*models[0].claims).adding(*dict.fromkeys([*kept, *claims]))
    content = {"claims": names, "parts": [part_json(argument.lemmas, {})]}
    return certified([model, *models[1:]], content)


class _Prover:
    def __init__(self, theory: Theory) -> None:
        self.meaning = theory.meaning(theory.models[0])
        self.known = [*feasibility(self.meaning), *theory.data]
        self.starts = list(start_times(self.meaning))

    def alone(
        self, claim: Declaration, lemmas: Sequence[Statement], budget: Budget, again: bool = False
    ) -> Argument:
        argument, routine, known = Argument(), Argument(), [*lemmas, *self.known]
        goal = statement(self.meaning, claim)
        routine.show(Statement("", has_value(self.meaning, claim).formula), self.known, budget)
        argument.show(goal, known, budget, self.starts, failed_before=again)
        argument.extend(Argument(routine.lemmas))
        return argument

    def with_lemmas(
        self, claim: Declaration, lemmas: Sequence[Declaration], budget: Budget
    ) -> Argument:
        if not lemmas:
            return self.alone(claim, [], budget)
        with suppress(Inconclusive):
            return self.alone(claim, [], budget.part(efforts.HALF))
        proved: dict[Statement, Argument] = {}
        for position, lemma in enumerate(lemmas):
            with suppress(Inconclusive, Unsupported):
                share = budget.part(efforts.SIDE if lemmas[position + 1 :] else efforts.HALF)
                argument = self.alone(lemma, list(proved), share)
                proved[statement(self.meaning, lemma)] = argument
        if not proved:
            raise NotProved
        result = self.alone(claim, list(proved), budget, again=True)
        for known, argument in reversed(proved.items()):
            if known.title in result.used:
                argument.extend(result)
                result = argument
        return result
