"""How many mutants each engine refutes, and how many are repaired.

python -m tests.benchmarks.mutation [--slips edits|omissions] [--each N] [--seed N] [--list]

Mutants of the kind `edits` are made by the edits that `repair` knows, and `omissions` are not.
"""

import argparse
import random
import statistics

from errata.instances import read_instance
from errata.report.case import bundled_models
from tests.benchmarks.omissions import omissions
from tests.support.glpk import glpk_result
from verifier import Check, InputError, Options, Result, load
from verifier.analysis.findings import static_findings
from verifier.analysis.probes import probes
from verifier.checks.claims.claims import search_claims
from verifier.checks.compare.equivalence import OptimumQuestion, estimates_differ
from verifier.checks.lint.subscripts import check_subscripts
from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.engines.portfolio import Portfolio
from verifier.engines.sampling.sample import Sampler
from verifier.engines.scope.coverage import Coverage
from verifier.repairs.edits import Editor
from verifier.repairs.search import Search
from verifier.run.job import Job
from verifier.run.plans import Work
from verifier.run.record import Record
from verifier.run.scheduler import run_jobs

ENGINE_SECONDS, REPAIR_SECONDS = 15, 30
LARGER_SIZES, LARGER_DRAWS = (5, 6), 4
ENGINES = ("example", "lint", "z3", "random")


def subjects():
    paper = bundled_models() / "dimeny_koltai_2024"
    for number, stations in ((1, 9), (2, 4), (3, 3)):
        model = load(paper / f"milp{number}_fixed.symplex")
        yield (
            f"model {number}",
            model,
            read_instance(model, paper / "example_line.alb", [f"J={stations}"])[0],
        )
    for path in sorted(bundled_models().glob("gallery/*/reference.mod")):
        yield (
            path.parent.name,
            load(path),
            read_instance(load(path), path.with_name("example.dat"))[0],
        )


def edited(model):
    editor = Editor(model)
    for statement in (*model.constraints, model.objective):
        for edit in editor.edits(statement):
            if edit.result != statement:
                yield edit.text, model.replacing(statement, edit.result), statement


SLIPS = {"edits": edited, "omissions": omissions}


def mutants(model, slips, count, seed):
    found = {}
    for text, mutant, statement in SLIPS[slips](model):
        found.setdefault(mutant, f"{statement.title}: {text}")
    return random.Random(seed).sample(list(found.items()), min(count, len(found)))


def differs_when_larger(repaired, original, options):
    """Whether GLPK finds another optimum on an instance past the scope of the repair."""
    if set(repaired.declarations) == set(original.declarations):
        return False
    coverage, generator = Coverage([original], options), random.Random(1)
    sampler = Sampler(coverage)
    for size in LARGER_SIZES:
        for shape in coverage.shapes(dict.fromkeys(coverage.scope(), size))[:1] * LARGER_DRAWS:
            data = sampler.draw_for(shape, generator.randrange, Budget(5), spread=1)
            if data is not None and glpk_result(repaired, data) != glpk_result(original, data):
                return True
    return False


def evaluate(mutant, original, example, options, _budget):
    """One check for each engine. `glpk` is refuted if GLPK disagrees with an accusation."""
    checks, witnesses = [], []

    def record(name, verdict, budget):
        checks.append(Check(name, verdict, seconds=budget.elapsed))

    budget = Budget(ENGINE_SECONDS)
    ill = any(finding.severity == "error" for finding in static_findings(mutant))
    ranges = [] if ill else probes(mutant)
    linted = ill or (ranges and check_subscripts(mutant, ranges, options, budget).errors)
    record("lint", "refuted" if linted else "holds", budget)
    budget = Budget(ENGINE_SECONDS)
    # A modelling system stops at an ill-formed model, and at a subscript that the example breaks.
    record(
        "example",
        "refuted"
        if ill or estimates_differ(mutant, original, example, budget) is not False
        else "tested",
        budget,
    )
    for engine, name in () if ill else (("smt", "z3"), ("random", "random")):
        budget = Budget(ENGINE_SECONDS)
        outcomes = [
            Portfolio(
                OptimumQuestion(mutant, original, options, budget.part(efforts.MOST)), engine
            ).bounded()
        ]
        for claim in mutant.claims if engine == "smt" else ():
            if not outcomes[-1].witness:
                outcomes.append(search_claims(mutant, [claim], options, budget))
        verdicts = [outcome.check(name, budget).verdict for outcome in outcomes]
        record(name, min(verdicts, key=["refuted", "unknown", "tested", "holds"].index), budget)
        witnesses += [o.witness for o in outcomes if o.witness and o.witness.kind == "optimum"]
    for witness in witnesses:
        same = glpk_result(mutant, witness.data) == glpk_result(original, witness.data)
        checks.append(Check("glpk", "refuted" if same else "holds"))
    if any(check.verdict == "refuted" for check in checks if check.name in ENGINES[1:]):
        budget = Budget(REPAIR_SECONDS)
        try:
            repairs = Search(mutant, original, options, budget, wanted=1).result().repairs
        except (InputError, RecursionError):
            repairs = ()
        mended = bool(repairs) and repairs[0].size and not repairs[0].caveat
        record("repair", "holds" if mended else "unknown", budget)
        if mended and differs_when_larger(repairs[0].model, original, options):
            checks.append(Check("larger", "refuted"))
    return Result(checks=tuple(checks))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slips", choices=SLIPS, default="edits")
    parser.add_argument("--each", type=int, default=32, help="mutants of each model")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cluster")
    parser.add_argument("--list", action="store_true", help="name the mutants that fall short")
    arguments = parser.parse_args()
    jobs = []
    for name, model, example in subjects():
        options = Options(
            max_size=4 if len(Coverage([model], Options()).scope()) == 1 else 3, samples=100
        )
        for mutant, edit in mutants(model, arguments.slips, arguments.each, arguments.seed):
            jobs.append(
                Job(
                    Record("", "tests.benchmarks.mutation.evaluate", ()),
                    f"{name}, {edit}",
                    (mutant, model, example, options),
                    120,
                )
            )
    results = [
        {c.name: c for c in r.checks}
        for r in run_jobs(Work(jobs=jobs), Options(cluster=arguments.cluster))
    ]

    def said(result, name):
        return result[name].verdict if name in result else None

    refuted = [r for r in results if any(said(r, engine) == "refuted" for engine in ENGINES[1:])]
    proved = [
        r for r in results if said(r, "z3") == "holds" and not any(r is other for other in refuted)
    ]
    print(f"{len(results)} mutants\n\n| engine | refuted | median seconds |\n| --- | --- | --- |")
    for engine in ENGINES:
        seconds = statistics.median(r[engine].seconds for r in results if engine in r)
        print(
            f"| {engine} | {sum(said(r, engine) == 'refuted' for r in results)} | {seconds:.3f} |"
        )
    repaired = [r for r in refuted if said(r, "repair") == "holds"]
    print(
        f"\nrefuted by lint, z3 or random: {len(refuted)}\n"
        f"proved equivalent in scope: {len(proved)}"
    )
    print(f"neither: {len(results) - len(refuted) - len(proved)}")
    print(
        f"accusations put to GLPK: {sum('glpk' in r for r in results)}, not confirmed: "
        f"{sum(said(r, 'glpk') == 'refuted' for r in results)}"
    )
    print(
        "proved by z3 but refuted by random: "
        f"{sum((said(r, 'z3'), said(r, 'random')) == ('holds', 'refuted') for r in results)}"
    )
    print(
        f"repaired: {len(repaired)}, median seconds "
        f"{statistics.median(r['repair'].seconds for r in repaired):.1f}"
    )
    print(f"repairs that GLPK refutes at larger sizes: {sum('larger' in r for r in results)}")
    for job, result in zip(jobs, results, strict=True) if arguments.list else ():
        if not any(result is other for other in (*proved, *repaired)) or "refuted" in (
            said(result, "glpk"),
            said(result, "larger"),
        ):
            print(
                job.name,
                {n: f"{c.verdict} {c.seconds:.0f}s {c.detail}".strip() for n, c in result.items()},
            )


if __name__ == "__main__":
    main()
