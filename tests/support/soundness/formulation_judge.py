"""Holds the JSON of `compare` or `verify` against GLPK's optima and against enumerated solutions.

As with the knapsacks, a complaint rests on data that was tried. A proof for all sizes is tried
past the sizes that were searched.
"""

import itertools
import random
from contextlib import suppress
from fractions import Fraction

from tests.support.soundness.formulation import entries, looked_up, nested
from tests.support.soundness.judge import SAME_OPTIMUM, UNDEFINED, Complaint, from_json, in_scope
from tests.support.soundness.models import Undecided
from tests.support.soundness.pieces import NoValue

INSTANCES = 40  # for each check, spread over the sizes in its scope
STEPS = 600  # of the search for solutions of one instance
LARGEST = 6
NUMBERS = (0, Fraction(1, 2), 1, 1, 2, 2, 3, 4, 6, 9, 30)
TOLERANCE = 1e-6


def complaints(case, report):
    found = [_false_holds(case, check, report) for check in report["checks"]]
    found += [_false_accusation(case, finding) for finding in report["findings"]]
    return [complaint for complaint in found if complaint]


def instances(case, check, count=INSTANCES):
    """Data in the scope of the check. The largest sizes come first."""
    draws, model = random.Random(case.seed), case.models[0]
    sizes = [one for one in model.inputs if one.is_size]
    values = (range(LARGEST + 1 if one is sizes[0] else 4) for one in sizes)
    structures = []
    for counts in itertools.product(*values):
        pairs = list(zip(sizes, counts, strict=True))
        structure = {one.name: c if one.domain else list(range(1, c + 1)) for one, c in pairs}
        is_valid = all(not one.domain or one.domain.value({"value": c}) for one, c in pairs)
        if is_valid and (check.get("all_sizes") or in_scope(structure, check)):
            structures.append((sum(counts), structure))
    structures.sort(key=lambda each: -each[0])
    for _, structure in itertools.islice(itertools.cycle(structures), count):
        data = dict(structure)
        for one in (one for one in model.inputs if not one.is_size):
            allowed = [number for number in NUMBERS if one.domain.value({"value": number})]
            allowed = draws.choice([allowed, allowed, allowed[:4], allowed[-4:], allowed[-1:]])
            drawn = {(one.name, *key): draws.choice(allowed) for key, _ in entries(one.over, data)}
            data |= {one.name: {}} | nested(drawn)
        if check.get("all_sizes") or in_scope(data, check):
            yield data


def _false_holds(case, check, report):
    name, claims = check["name"], {claim.name: claim for claim in case.models[0].claims}
    if check["verdict"] != "holds":
        return None
    is_told = any(finding["code"] in UNDEFINED for finding in report["findings"])
    draws, tried = random.Random(case.seed), list(instances(case, check))
    if not tried:
        return Complaint("false holds, no data", name)
    for data in tried:
        try:
            matrices = [model.on(data) for model in case.models]
        except NoValue:
            if is_told:
                continue
            return Complaint("false holds, no value", name, data)
        with suppress(Undecided):  # one instance less is tried
            if name == SAME_OPTIMUM and _differ(*matrices):
                return Complaint("false holds, optima differ", name, data)
        for point in matrices[0].solutions(draws, STEPS) if name in claims else ():
            if not all(claims[name].truths(env := matrices[0].env(point))):
                return Complaint("false holds, claim broken", name, env)
    return None


def _differ(first, second):
    ours, theirs = first.optimum(), second.optimum()
    return ours != theirs if None in (ours, theirs) else abs(ours - theirs) > TOLERANCE


def _false_accusation(case, finding):
    code, message = finding["code"], finding["message"]
    if code == "internal-error":
        return Complaint("internal error", message)
    if finding["severity"] != "error":
        return None
    if not (witness := finding["witness"]):
        return Complaint("false accusation, no witness", f"{code}: {message}")
    data = from_json(witness["data"])
    try:
        if not _confirmed(case, finding, data, from_json(witness.get("solution"))):
            return Complaint(f"false accusation, {code}", message, data)
    except Undecided as reason:
        return Complaint("not judged", f"{code}: {reason}", data)
    return None


def _confirmed(case, finding, data, solution):
    if not all(model.admits(data) for model in case.models):
        return False
    try:
        matrices = [model.on(data) for model in case.models]
    except NoValue:
        return finding["code"] in UNDEFINED
    if finding["code"] == "optimum-differs":
        return _differ(*matrices)
    if finding["code"] == "claim-refuted":
        (claim,) = (c for c in case.models[0].claims if c.name == finding["constraint"])
        point = {column: looked_up(solution, column) for column in matrices[0].columns}
        return matrices[0].feasible(point) and not all(claim.truths(matrices[0].env(point)))
    return False
