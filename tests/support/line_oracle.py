"""The three line balancing problems, solved by trying everything. There is no MILP in here.

An instance has I tasks and J stations, both numbered from 1, the cycle time TC, the times
t[task][worker], the direct predecessors P[task] (acyclic) and the tasks NA[worker] that a worker
cannot do. The workers are "H" and "R". Numbers are ints or Fractions, so the answers are exact.
Each public function gives the least N, or None where there is no line.
"""

from itertools import permutations, product


def humans_only(instance):
    """Model 1: the last station used by a line of humans that has at most J stations."""
    return min(
        (
            max((j for j, crew in line.items() if crew), default=0)
            for line in _lines(instance, lambda task: "H")
            if all(_fits_in_sequence(instance, crew) for crew in line.values())
        ),
        default=None,
    )


def one_worker_per_station(instance):
    """Model 2: the fewest humans when each of the J stations has either a human or a robot."""

    def works(crew):
        return len(set(crew.values())) == 1 and _fits_in_sequence(instance, crew)

    return _fewest_humans(instance, works)


def shared_stations(instance):
    """Model 3: the fewest humans when each of the J stations has a human, a robot or both."""

    def works(crew):
        return any(_fits_in_order(instance, crew, order) for order in permutations(crew))

    return _fewest_humans(instance, works)


def _fewest_humans(instance, works):
    def able(task):
        return [worker for worker in "HR" if task not in instance["NA"][worker]]

    return min(
        (
            sum("H" in crew.values() for crew in line.values())
            for line in _lines(instance, able)
            if all(crew and works(crew) for crew in line.values())
        ),
        default=None,
    )


def _lines(instance, able):
    """Yield each line on which no task stands before a predecessor.

    A line maps every station to its crew, and a crew maps the station's tasks to their workers.
    """
    tasks = range(1, instance["I"] + 1)
    stations = range(1, instance["J"] + 1)
    for places in product(stations, repeat=len(tasks)):
        place = dict(zip(tasks, places, strict=True))
        if any(place[k] > place[i] for i in tasks for k in instance["P"][i]):
            continue
        for workers in product(*map(able, tasks)):
            line = {j: {} for j in stations}
            for task, worker in zip(tasks, workers, strict=True):
                line[place[task]][task] = worker
            yield line


def _fits_in_sequence(instance, crew):
    return sum(instance["t"][task][worker] for task, worker in crew.items()) <= instance["TC"]


def _fits_in_order(instance, crew, order):
    """Whether the cycle suffices when the tasks are taken up in this order, each at its earliest.

    A task is never interrupted, not even by one that takes no time.
    """
    end = {}
    free = {"H": 0, "R": 0}
    for task in order:
        worker = crew[task]
        awaited = [k for k in instance["P"][task] if k in crew]
        if any(k not in end for k in awaited):
            return False
        start = max([free[worker], *(end[k] for k in awaited)])
        end[task] = free[worker] = start + instance["t"][task][worker]
    return max(free.values()) <= instance["TC"]
