"""`diff` of two MPS files, shuffled and renamed, against the time that HiGHS takes to read them."""

import argparse
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import highspy
import numpy as np

ENTRIES_OF_A_ROW = 10
READ = "import highspy, sys\nfor p in sys.argv[1:]:\n    highspy.Highs().readModel(p)"
# The workers are children of the command, so it reports their use with its own.
DIFF = """
import resource, sys
from verifier import diff
from verifier.run.supervise import stop_all
result = diff(*sys.argv[1:])
stop_all()
print([(c.kind, c.extent) for c in result.changes] or result.checks[0].verdict, end=" | ")
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024, "MB")
"""


def write(path, nonzeros, shuffled, changed):
    draw = np.random.default_rng(0)
    rows, columns = nonzeros // ENTRIES_OF_A_ROW, nonzeros // 8
    steps = draw.integers(1, columns // ENTRIES_OF_A_ROW, (rows, ENTRIES_OF_A_ROW))
    used = (draw.integers(columns, size=(rows, 1)) + steps.cumsum(1)) % columns
    values = draw.integers(1, 9, used.shape).astype(float)
    costs, limits = draw.integers(1, 9, columns).astype(float), draw.integers(5, 30, rows)
    values[7, 3] += changed
    if shuffled:
        order, places = draw.permutation(rows), draw.permutation(columns)
        used, values, limits = places[used[order]], values[order], limits[order]
        costs = costs[np.argsort(places)]
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(columns, np.zeros(columns), np.ones(columns))
    highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), costs)
    starts = np.arange(0, used.size, ENTRIES_OF_A_ROW, dtype=np.int32)
    highs.addRows(
        rows,
        np.full(rows, -np.inf),
        limits.astype(float),
        used.size,
        starts,
        used.ravel().astype(np.int32),
        values.ravel(),
    )
    highs.writeModel(str(path))


def processor_seconds(script, *files):
    def used():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    said = subprocess.check_output([sys.executable, "-c", script, *files], text=True)
    return used() - before, said.strip()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nonzeros", type=int, nargs="+", default=[250_000, 1_000_000])
    print("| nonzeros | edit | times HiGHS's reading | result | memory |\n" + "| --- " * 5 + "|")
    for nonzeros in parser.parse_args().nonzeros:
        with tempfile.TemporaryDirectory() as folder:
            old, new = Path(folder, "old.mps"), Path(folder, "new.mps")
            write(old, nonzeros, shuffled=False, changed=0)
            for changed in (0, 1):
                write(new, nonzeros, shuffled=True, changed=changed)
                reading, _ = processor_seconds(READ, old, new)
                ours, said = processor_seconds(DIFF, old, new)
                edit = "one coefficient" if changed else "none"
                print(f"| {nonzeros:,} | {edit} | {ours / reading:.1f} | {said} |", flush=True)


if __name__ == "__main__":
    main()
