"""What is proved for all sizes, and that nothing false is.

python -m tests.benchmarks.all_sizes [claims] [facts] [pairs] [verdicts] [mutants] [corruptions]

`claims`, `facts`, `pairs` and `mutants` ask the prover alone. `verdicts` runs the whole comparison
of each sound pair. `corruptions` puts false certificates to the checker. All times are processor
times, and include the check of the certificate.

On mutants, the prover's own checks at small sizes are off, and it guesses its maps from the
solutions of the sound model. So nothing but its rules stands between it and a false proof.
"""

import argparse
import sys
import time
from collections import Counter
from functools import partial
from unittest.mock import patch

from tests.benchmarks.mutation import mutants
from tests.support.corruptions import outcomes
from tests.support.helpers import GALLERY, SHARED, paper
from tests.support.textbook import CERTIFIED, FACTS, fact
from verifier import InputError, Options, load
from verifier.analysis.findings import static_findings
from verifier.checks.claims.claims import search_claims
from verifier.checks.compare.equivalence import OptimumQuestion, check_optimum
from verifier.effort.budget import Budget, OutOfTime
from verifier.effort.efforts import Effort
from verifier.engines.all_sizes.claims import prove_claims
from verifier.engines.all_sizes.examples import examples
from verifier.engines.all_sizes.optimum import prove_same_optimum
from verifier.engines.portfolio import Portfolio
from verifier.kernel.certificates.terms import Unsupported
from verifier.model.findings import Inconclusive
from verifier.solvers.smt.solver import start_afresh

PROVER_SECONDS, COMPARISON_SECONDS, REFUTING_SECONDS = 5, 20, 2


def effort(seconds):
    start_afresh()
    return Budget(100 * seconds).part(Effort(most=1000 * seconds))


def attempt(prove):
    """The outcome, and the seconds that it took."""
    budget, started = effort(PROVER_SECONDS), time.process_time()
    try:
        prove(budget)
    except OutOfTime:
        return "out of time", time.process_time() - started
    except (Inconclusive, Unsupported):
        return "not proved", time.process_time() - started
    return "proved", time.process_time() - started


def gallery(pattern, only):
    """Each model with its name and its reference."""
    for path in sorted(GALLERY.glob(f"*/{pattern}.mod")):
        if only in (name := f"{path.parent.name}/{path.stem}"):
            yield name, load(path), load(path.with_name("reference.mod"))


def table(title, attempts):
    times = []
    for total, (name, prove) in enumerate(attempts, 1):
        outcome, seconds = attempt(prove)
        times += [seconds] if outcome == "proved" else []
        print(f"  {total:2} {name:50} {outcome:12} {seconds:.2f} s", flush=True)
    print(f"{title}: {len(times)} of {len(attempts)}, in at most {max(times, default=0):.1f} s")


def claims(arguments):
    corrected = [paper(f"milp{number}_fixed") for number in (1, 2, 3)]
    references = [model for _, model, _ in gallery("reference", arguments.only)]
    for title, models in (("the paper's claims", corrected), ("the gallery's claims", references)):
        each = ((model, claim) for model in models for claim in model.claims)
        table(title, [(c.name, partial(prove_claims, [m], [c], m.claims)) for m, c in each])


def facts(arguments):
    paths = sorted(SHARED.glob("faults/textbook/*.mod"))
    for title, models in (
        ("textbook facts that were in view", {path.stem: load(path) for path in paths}),
        ("further textbook facts", {name: fact(text) for name, text in FACTS.items()}),
    ):
        table(
            title, [(name, partial(prove_claims, [m], m.claims, [])) for name, m in models.items()]
        )


def corruptions(arguments):
    reasons = outcomes(CERTIFIED, arguments.corruptions, arguments.seed)
    for reason, count in reasons.most_common():
        print(f"  {count:5} {reason}")
    print(f"{reasons['accepted']} of {reasons.total()} false certificates were accepted")
    return reasons["accepted"]


def pairs(arguments):
    each = gallery("sound_*", arguments.only)
    table("sound pairs", [(name, partial(prove_same_optimum, *pair)) for name, *pair in each])


def verdicts(arguments):
    counts, options = Counter(), Options(time_limit=COMPARISON_SECONDS)
    for name, model, reference in gallery("sound_*", arguments.only):
        started = time.process_time()
        (check,) = check_optimum(model, reference, options, effort(COMPARISON_SECONDS)).checks
        counts[check.verdict] += 1
        scope = "all sizes" if check.all_sizes else dict(check.scope)
        seconds = time.process_time() - started
        print(f"  {name:42} {check.verdict:8} {seconds:4.1f} s  {scope} {check.detail}", flush=True)
    print(f"verdicts on the sound pairs: {dict(counts)}")


def prove_unguarded(model, sound, reference, budget):
    with (
        patch(
            "verifier.engines.all_sizes.optimum.examples",
            lambda *_: examples(reference, sound, budget),
        ),
        patch("verifier.engines.all_sizes.guesses.needs_least", lambda *_: {}),
        patch("verifier.engines.all_sizes.screening.Values.refute", lambda *_: False),
    ):
        return prove_same_optimum(model, reference, budget)


def is_refuted(search):
    """A statement that has no value on some valid data must not be proved either."""
    try:
        return bool(search().witness)
    except InputError:
        return True


def refuted_statements(model, sound, reference):
    """The prover's attempts at those claims and equal optima that have a counterexample."""
    options = Options(max_size=3)
    question = OptimumQuestion(model, reference, options, effort(REFUTING_SECONDS))
    if is_refuted(Portfolio(question, "smt", polish=False).bounded):
        yield "the optimum", partial(prove_unguarded, model, sound, reference)
    for claim in model.claims:
        if is_refuted(partial(search_claims, model, [claim], options, effort(REFUTING_SECONDS))):
            yield claim.name, partial(prove_claims, [model], [claim], model.claims)


def faulty(arguments):
    """The gallery's slips, and mutants of its sound models and of the paper's."""
    for name, model, reference in gallery("slip_*", arguments.only):
        yield name, model, reference, reference
    papers = [(f"model {n}", *[paper(f"milp{n}_fixed")] * 2) for n in (1, 2, 3)]
    sound = [*gallery("reference", ""), *gallery("sound_*", ""), *papers]
    for name, model, reference in (each for each in sound if arguments.only in each[0]):
        for slips in ("edits", "omissions"):
            for mutant, edit in mutants(model, slips, arguments.each, arguments.seed):
                if not any(finding.severity == "error" for finding in static_findings(mutant)):
                    yield f"{name}, {edit}", mutant, model, reference


def false_proofs(arguments):
    counts, models, seconds = Counter(), 0, 0.0
    for name, *versions in faulty(arguments):
        models += 1
        for title, prove in refuted_statements(*versions):
            outcome, used = attempt(prove)
            counts[outcome] += 1
            seconds += used
            if outcome == "proved":
                print(f"  FALSE PROOF: {title} of {name}", flush=True)
    print(f"{counts.total()} refuted statements of {models} models: {dict(counts)}")
    print(f"An attempt took {seconds / max(counts.total(), 1):.2f} s on average.")
    return counts["proved"]


PARTS = {
    "claims": claims,
    "facts": facts,
    "pairs": pairs,
    "verdicts": verdicts,
    "mutants": false_proofs,
    "corruptions": corruptions,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}")
    parser.add_argument("--only", default="", help="a part of a gallery model's path")
    parser.add_argument("--each", type=int, default=4, help="mutants of each kind and model")
    parser.add_argument("--corruptions", type=int, default=10_000, help="how many are tried")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    failures = [PARTS[part](arguments) for part in arguments.parts or PARTS]
    return int(any(failures))


if __name__ == "__main__":
    sys.exit(main())
