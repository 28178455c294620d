"""Generated Python programs and pairs, with running them as the judge.

    python -m tests.benchmarks.generated_python [--programs 5000] [--pairs 2000] [--first SEED]

The exit status is 1 after a misreading, a false `holds` or a false error. `--show` prints those.
"""

import argparse
import sys
from collections import Counter

from tests.support import python_pairs, python_programs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=5000, help="that run without an exception")
    parser.add_argument("--pairs", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--show", action="store_true")
    arguments, programs, pairs = parser.parse_args(), Counter(), Counter()

    def count(counts, seed, outcome, detail, *texts):
        counts[outcome] += 1
        if counts.total() % 250 == 0:
            print(dict(counts), file=sys.stderr, flush=True)
        if outcome.isupper():
            print(f"{outcome} with seed {seed}: {detail}", flush=True)
            if arguments.show:
                print(*texts, sep="\n")

    def done():
        """The share of each kind. They take turns, so that a run that is cut short has both."""
        ran = programs.total() - programs["raises"]
        totals = (ran, arguments.programs), (pairs.total(), arguments.pairs)
        return [so_far / wanted if wanted else 1 for so_far, wanted in totals]

    while min(shares := done()) < 1:
        if shares[0] <= shares[1]:
            text = python_programs.program(seed := arguments.first + programs.total())
            count(programs, seed, *python_programs.judged(text), text)
        else:
            pair = python_pairs.pair(seed := arguments.first + pairs.total())
            count(pairs, seed, *python_pairs.judged(*pair), *pair[:2])
    for title, counts in (("programs", programs), ("pairs", pairs)):
        print(f"{title}: " + "; ".join(f"{n} {outcome}" for outcome, n in sorted(counts.items())))
    return 1 if any(map(str.isupper, programs + pairs)) else 0


if __name__ == "__main__":
    sys.exit(main())
