"""Claims that fail only on data against what the user's instance shows."""

from dataclasses import replace

from verifier.analysis.assumptions import Assumed
from verifier.checks.claims.claims import check_claim, refuted, search_claims
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.effort.options import Options
from verifier.model.findings import Evidence
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.spelling import print_declaration


def check_claim_assuming(
    declared: Model, assumed: Assumed, claim: Declaration, options: Options, budget: Budget
) -> Evidence:
    """The verdict is for the assumed data. A counterexample outside it is only a note."""
    result = check_claim(assumed.model, claim, options, budget, alone=False)
    if result.errors or not assumed.statements:
        return result
    budget.report(result)
    brief = budget.part(efforts.LOOK)
    witness = search_claims(declared, [claim], options, brief, polish=True).witness
    if not witness or not (broken := assumed.broken_by(witness.data, declared)):
        return result
    finding = refuted(claim, witness)
    against = (f"this data goes against: {print_declaration(d, assumed.model)}" for d in broken)
    note = replace(
        finding,
        severity="note",
        message=f"on data unlike the instance, {finding.message}",
        notes=(*finding.notes, *against),
    )
    return result + Evidence((note,))
