"""Speed and memory, as ratios against hand-written scripts and GLPK in one run.

python -m tests.benchmarks.speed [refute] [implied] [random] [grounding] [growth] [startup] [report]
"""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.baselines import mip_by_hand, z3_by_hand
from tests.support.helpers import COMMAND, PAPER, SHARED, paper, put_back
from verifier import Options, load
from verifier.checks.compare.equivalence import estimates_differ
from verifier.checks.redundancy.necessity import Encoding, NeededQuestion
from verifier.effort.budget import Budget
from verifier.engines.bounded.sweep import Sweep
from verifier.engines.question import Turn
from verifier.engines.sampling.sample import Sampler
from verifier.engines.sampling.trials import Trials
from verifier.engines.scope.coverage import Coverage, Step
from verifier.printing.data import data_section
from verifier.printing.source import print_model
from verifier.readers.common.json_data import data_to_json
from verifier.solvers.smt import space
from verifier.solvers.smt.solver import start_afresh

BASELINES = Path(__file__).parent / "baselines"
FIXED = paper("milp3_fixed")
WITH_15 = put_back(FIXED, paper("milp3_published"), "EQ_15")
REPEATS = 3


def process(*command, status=0):
    """Wall seconds, and the peak memory in MB."""
    started = time.perf_counter()
    child = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, code, usage = os.wait4(child.pid, 0)
    assert os.waitstatus_to_exitcode(code) == status, command
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def timed(function, *arguments):
    started = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - started


def side_by_side(ours, theirs):
    """The median seconds of each, from alternating runs."""
    runs = [(ours(), theirs()) for _ in range(REPEATS)]
    return [statistics.median(side) for side in zip(*runs, strict=True)]


def line(what, ours, theirs, unit="s"):
    print(f"| {what} | {ours:.2f} {unit} | {theirs:.2f} {unit} | {ours / theirs:.2f} |", flush=True)


def refute(folder):
    (folder / "15.symplex").write_text(print_model(WITH_15))
    command = [
        *COMMAND,
        "compare",
        folder / "15.symplex",
        FIXED.name,
        "--engine=smt",
        "--no-relations",
    ]
    scripts = {
        "against z3 by hand": [BASELINES / "z3_by_hand.py", "refute"],
        "against a tight script that knows the direction and the sizes": [SHARED / "baseline.py"],
    }
    for what, script in scripts.items():
        if script[0].exists():
            times = side_by_side(
                lambda: process(*command, status=1)[0],
                lambda s=script: process(sys.executable, *s)[0],
            )
            line(f"refute (15), whole process, {what}", *times)


def implied(_folder):
    """We first try the sizes up to 2 × 2, which tell us the constraints that matter."""
    model = FIXED.adding(cut := paper("milp1_fixed").statement("EQ_4"))
    every = [(tasks, stations) for tasks in range(1, 7) for stations in range(1, 4)]

    def ours(sizes):
        start_afresh()
        space.forget_rows()
        steps = [Step(0, space.Shape({"I": tasks, "J": stations})) for tasks, stations in sizes]
        turn = Turn(Budget(600))
        question = NeededQuestion(Encoding(model), cut, Options(), turn.budget)
        sweep = Sweep(question.coverage, steps)
        assert sweep.run(lambda each: question.on_space(each, turn), turn.budget).is_proof

    def theirs(sizes):
        assert {str(z3_by_hand.implied(*each)) for each in sizes} == {"unsat"}

    first = [(1, 1), (1, 2), (2, 1), (2, 2)]
    times = side_by_side(lambda: timed(ours, [*first, (6, 3)]), lambda: timed(theirs, [(6, 3)]))
    line("prove (4) at 6 × 3, against z3 by hand", *times)
    line("the same at every size up to 6 × 3", timed(ours, every), timed(theirs, every))


def sampled(_folder):
    options, drawn = Options(sizes={"J": 3}), []
    sampler = Sampler(Coverage([FIXED], options))
    trials = Trials(sampler, own_files=True)
    drawing = timed(lambda: trials.run(lambda data: bool(drawn.append(data)), Budget(600)))
    plain = [data_to_json(data, exact=True) for data in drawn]
    ours, theirs = side_by_side(
        lambda: timed(
            lambda: [estimates_differ(WITH_15, FIXED, data, Budget(600)) for data in drawn]
        ),
        lambda: timed(
            lambda: [mip_by_hand.optimum(i, True) != mip_by_hand.optimum(i, False) for i in plain]
        ),
    )
    line(f"compare on {len(drawn)} instances, against python-mip by hand", ours, theirs)
    line("the same, with our time for drawing them", ours + drawing, theirs)


def export(folder, tasks):
    """A random line with 15 stations and about 1.3 arcs a task."""
    generator, numbers = random.Random(0), range(1, tasks + 1)
    before = {
        (i,): dict.fromkeys(generator.sample(range(1, i), min(i - 1, generator.choice((1, 1, 2)))))
        for i in numbers
    }
    data = {
        "I": {(): tasks},
        "J": {(): 15},
        "TC": {(): 1000},
        "t": {(i, w): generator.randint(1, 300) for i in numbers for w in "HR"},
        "P": before,
        "NA": {("H",): {}, ("R",): dict.fromkeys(numbers[::3])},
        "L": {
            (): {i: None for i in numbers if not any(i in members for members in before.values())}
        },
    }
    (folder / "ours.dat").write_text(data_section(FIXED, data))
    (folder / "theirs.dat").write_text(data_section(load(BASELINES / "line.mod"), data))
    return process(
        *COMMAND, "export", FIXED.name, folder / "ours.dat", "--output", folder / "ours.lp"
    )


def grounding(folder):
    ours = export(folder, 100)
    theirs = process(
        "glpsol",
        "--check",
        "-m",
        BASELINES / "line.mod",
        "-d",
        folder / "theirs.dat",
        "--wlp",
        folder / "theirs.lp",
    )
    line("LP file at 100 × 15, time, against glpsol", ours[0], theirs[0])
    line("LP file at 100 × 15, memory, against glpsol", ours[1], theirs[1], "MB")


def growth(folder):
    small, large = export(folder, 100), export(folder, 316)
    line("ten times the nonzeros (316 × 15), time, against 100 × 15", large[0], small[0])
    line("ten times the nonzeros, memory", large[1], small[1], "MB")


def startup(_folder):
    imports = [sys.executable, "-c", "import z3, mip, hypothesis, lark, typer"]
    for arguments in (["--help"], ["lint", PAPER / "milp3_fixed.symplex"]):
        times = side_by_side(
            lambda a=arguments: process(*COMMAND, *a)[0], lambda: process(*imports)[0]
        )
        line(f"`{arguments[0]}`, against importing the dependencies", *times)


def report(folder):
    both, one = (process(*COMMAND, "report", "--out", folder, "--jobs", jobs)[0] for jobs in (2, 1))
    line("the default report with two jobs, against one", both, one)


PARTS = {
    "refute": refute,
    "implied": implied,
    "random": sampled,
    "grounding": grounding,
    "growth": growth,
    "startup": startup,
    "report": report,
}

if __name__ == "__main__":
    print("| task | errata | other | ratio |\n| --- | --- | --- | --- |")
    for name in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(scratch))
