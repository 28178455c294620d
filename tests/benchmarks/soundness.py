"""Generated cases, judged by enumeration: no false `holds`, and no false accusation.

Case K is the same in every run, so `--family NAME --first K --cases 1` repeats it.
"""

import argparse
import multiprocessing
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

from tests.support.command import report_of
from tests.support.soundness import formulation_judge, generate, judge
from tests.support.soundness.flows import FLOWS
from tests.support.soundness.judge import Complaint
from tests.support.soundness.routes import ROUTES

SECONDS, SAMPLES = 2, 10  # for each check. With the default sizes, the samples are the default too
REPAIR_SECONDS = 1
SEED_STRIDE = 1_000_000
FAMILIES = {  # each with its cases and its judge
    "knapsack": (generate.case_for, judge.complaints),
    "flows": (FLOWS.case_for, formulation_judge.complaints),
    "routes": (ROUTES.case_for, formulation_judge.complaints),
}


@dataclass(frozen=True)
class Trial:
    text: str
    command: str
    verdicts: tuple[str, ...]
    codes: tuple[str, ...]
    complaints: tuple[Complaint, ...]

    def __str__(self):
        return self.text + "".join(f"# {c}\n" for c in self.complaints)


def trial_or_crash(number, family):
    """One crash must not cost a long run its other results."""
    try:
        return trial(number, family)
    except Exception as error:
        case = FAMILIES[family][0](number)
        return Trial(case.text(), case.command, (), (), (Complaint("crash", repr(error)),))


def trial(number, family="knapsack"):
    case_for, complaints = FAMILIES[family]
    case = case_for(number)
    options = ["--jobs", 1, "--time-limit", REPAIR_SECONDS if case.command == "repair" else SECONDS]
    if case.command == "compare":
        options += ["--engine", case.engine]
    if case.max_size:
        options += ["--max-size", case.max_size]
    if case.max_size and case.command == "compare":
        options += ["--samples", SAMPLES]
    texts = [model.text(case.language) for model in case.models]
    suffix = ".mod" if case.language == "mathprog" else ".symplex"
    report = report_of(case.command, texts, *options, suffix=suffix)
    return Trial(
        case.text(),
        case.command,
        tuple(check["verdict"] for check in report["checks"]),
        tuple(finding["code"] for finding in report["findings"]),
        tuple(complaints(case, report)),
    )


def print_counts(title, counts):
    print(f"\n| {title} | count |\n| --- | --- |")
    for key, count in sorted(counts.items()):
        print(f"| {key} | {count} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", choices=FAMILIES, default="knapsack")
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0, help="another series of cases")
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    first, start, trials = arguments.seed * SEED_STRIDE + arguments.first, time.monotonic(), []
    with ProcessPoolExecutor(arguments.jobs, multiprocessing.get_context("spawn")) as pool:
        each = partial(trial_or_crash, family=arguments.family)
        for done in pool.map(each, range(first, first + arguments.cases), chunksize=5):
            trials.append(done)
            if done.complaints:
                print(done, flush=True)
    print_counts("check", Counter(f"{t.command}: {v}" for t in trials for v in t.verdicts))
    print_counts("cases with the finding", Counter(code for t in trials for code in set(t.codes)))
    print_counts(
        "cases with the complaint",
        Counter(kind for t in trials for kind in {c.kind for c in t.complaints}),
    )
    failed = sum(bool(t.complaints) for t in trials)
    print(f"\n{failed} of {len(trials)} cases fail, in {time.monotonic() - start:.0f} s")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
