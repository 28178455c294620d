"""Holds the JSON of a command against enumeration.

A complaint rests on data that was tried. The members and numbers come from short lists, so the
judge can miss a false `holds`, but it cannot make one up.
"""

import itertools
import random
from dataclasses import dataclass, replace
from fractions import Fraction

from tests.support.soundness.models import Undecided, allows
from tests.support.soundness.pieces import NoValue, OutOfRange, exact

SAME_OPTIMUM = "the optimum is the reference's"
UNDEFINED = ("no-value", "index-out-of-range", "index-set-mismatch")
HALF = Fraction(1, 2)
INSTANCES = 80  # for each check, spread over the sizes and members in its scope
TRIES = 40  # draws of numbers, before sizes and members count as having no data
LARGEST = 31


@dataclass(frozen=True)
class Complaint:
    kind: str
    about: str
    data: dict | None = None

    def __str__(self):
        shown = f", with {_shown(self.data)}" if self.data else ""
        return f"{self.kind}: {self.about}{shown}"


def _shown(value):
    match value:
        case dict():
            return "{" + ", ".join(f"{key}: {_shown(part)}" for key, part in value.items()) + "}"
        case list():
            return "[" + ", ".join(map(str, value)) + "]"
    return str(value)


def complaints(case, report):
    checks = report["checks"]
    if case.command == "repair":  # only an unchanged model has a meaning here
        checks = [
            c
            for repair in report.get("repairs", [])
            if not repair["size"]
            for c in repair["checks"]
        ]
    found = [_false_holds(case, check, report) for check in checks]
    found += [_false_accusation(case, finding) for finding in report["findings"]]
    crashes = (finding for finding in report["findings"] if finding["code"] == "internal-error")
    found += [Complaint("internal error", finding["message"]) for finding in crashes]
    return [complaint for complaint in found if complaint]


# The data that is tried


def structures_of(case, largest):
    """Values of the sizes, or members of the abstract set."""
    model = case.models[0]
    if model.items:
        halves = [exact(HALF * twice) for twice in range(2 * largest + 1)]
        names = [size.name for size in model.sizes]
        for values in itertools.product(halves, repeat=len(names)):
            yield dict(zip(names, values, strict=True))
        return
    odd = [0, 5 * HALF, 7, 20, -1, *(c + more for c in case.constants for more in (0, 1)), LARGEST]
    odd = list(dict.fromkeys(odd))
    yield from ({"I": list(range(1, size + 1))} for size in range(largest + 1))
    yield from ({"I": [member]} for member in odd)
    yield from ({"I": [1, member]} for member in odd)
    yield from ({"I": members} for members in ([2, 1], [0, 7, 20], [HALF, 2, 3]))


def instances_with(case, structure, draws, tries=TRIES):
    """Data with these sizes or members that every model admits. It may repeat."""
    numbers = [-1, 0, HALF, 1, 3 * HALF, 2, 5 * HALF, 3, *case.constants, LARGEST, 100]
    model = case.models[0]
    if not all(allows(size, structure, structure[size.name]) for size in model.sizes):
        return

    def allowed(name, env):
        declared = [one for m in case.models for one in m.inputs if one.name == name]
        return [n for n in numbers if all(allows(one, env, n) for one in declared)]

    failures = 0
    while failures < tries:
        data = dict(structure)
        for one in model.inputs:
            if not one.indexed:
                if not (choices := allowed(one.name, data)):
                    return
                data[one.name] = draws.choice(choices)
                continue
            by_member = {i: allowed(one.name, {**data, "i": i}) for i in model.members(data)}
            if not all(by_member.values()):
                return
            pick = draws.choice([draws.choice, draws.choice, min, max])
            data[one.name] = {i: pick(choices) for i, choices in by_member.items()}
        if all(m.admits(data) for m in case.models):
            yield data
        else:
            failures += 1


def in_scope(data, check):
    def measures(name):
        match data.get(name, {}):
            case list() as members:
                return [len(members)]
            case dict() as table:
                return table.values()
            case number:
                return [number]

    return all(
        v <= from_json(top) for n, top in check["scope"].items() for v in measures(n)
    ) and all(
        v >= from_json(low) for n, low in check.get("lowest", {}).items() for v in measures(n)
    )


def _covered(case, check, tries=TRIES):
    draws = random.Random(case.seed)
    largest = min(max([5, *check["scope"].values()]), LARGEST)
    structures = [s for s in structures_of(case, int(largest)) if in_scope(s, check)]
    sources = [
        itertools.islice(instances_with(case, s, draws, tries), INSTANCES) for s in structures
    ]
    in_turns = itertools.chain.from_iterable(itertools.zip_longest(*sources))
    covered = (data for data in in_turns if data and in_scope(data, check))
    return list({repr(d): d for d in itertools.islice(covered, INSTANCES)}.values())


def _wider(case):
    """Instances of the first model, up to sizes beyond its constants."""
    draws, model = random.Random(case.seed), case.models[0]
    structures = list(structures_of(case, 3))
    for size in sorted({6, *(c + 1 for c in case.constants), LARGEST}):
        sizes = {one.name: size for one in model.sizes}
        structures.append(sizes or {"I": list(range(1, size + 1))})
    for structure in structures:
        for data in itertools.islice(instances_with(case, structure, draws), 4):
            try:
                yield data, model.on(data)
            except NoValue:
                continue


# False `holds`


def _false_holds(case, check, report):
    claims = {claim.name: claim for claim in case.models[0].claims}
    name = check["name"]
    if check["verdict"] != "holds" or (case.command == "audit" and name not in claims):
        return None  # the other checks of an audit are judged by their findings
    told = any(finding["code"] in UNDEFINED for finding in report["findings"])
    decisive = name == SAME_OPTIMUM or name in claims
    covered = _covered(case, check) or _covered(case, check, 25 * TRIES)
    if decisive and not covered:
        return Complaint("false holds, no data", name)
    for data in covered:
        try:
            instances = [model.on(data) for model in case.models]
            if name in claims:
                wrong = _breaks(claims[name], instances[0])
            else:
                wrong = decisive and all(i.small for i in instances) and _differ(*instances)
        except NoValue as error:
            if not told and (decisive or isinstance(error, OutOfRange)):
                return Complaint("false holds, no value", name, data)
            continue
        if wrong:
            return Complaint(f"false holds, {_trait(case, data)}", name, data)
    return None


def _breaks(claim, instance):
    return any(
        not all(claim.truths({**instance.env, "x": x, "y": y})) for x, y in instance.solutions()
    )


def _differ(first, second):
    ours, theirs = first.optimum(), second.optimum()
    if ours is None or theirs is None or (first.small and second.small):
        return ours != theirs
    return abs(ours - theirs) > 1e-6


def _trait(case, data):
    """What is unusual about a counterexample, to tell the causes apart in the counts."""
    model = case.models[0]
    if not model.items and data["I"] != list(range(1, len(data["I"]) + 1)):
        return "members as numbers"
    if any(data[size.name] % 1 for size in model.sizes):
        return "fractional size"
    if "lo" in data or any(member % 1 for member in model.members(data)):
        return "range from a fraction"
    return "plain data"


# False accusations


def _false_accusation(case, finding):
    code, error = finding["code"], finding["severity"] == "error"
    if code in ("never-binds", "redundant"):
        return _needed_after_all(case, finding)
    if not error or code == "no-repair":
        return None
    if not (witness := finding["witness"]):
        return Complaint("false accusation, no witness", f"{code}: {finding['message']}")
    data = from_json(witness["data"])
    try:
        if not _confirmed(case, finding, data, from_json(witness.get("solution"))):
            return Complaint(f"false accusation, {code}", finding["message"], data)
    except NoValue:
        return Complaint(f"false accusation, {code}", "the witness leaves no value", data)
    except Undecided as reason:
        return Complaint("not judged", f"{code}: {reason}", data)
    return _feasible_after_all(case, finding) if code == "infeasible" else None


def from_json(value):
    """Numbers, members and keys of the JSON, exactly."""
    match value:
        case None:
            return None
        case dict():
            return {from_json(key): from_json(part) for key, part in value.items()}
        case list():
            return [from_json(part) for part in value]
    try:
        return exact(str(value))
    except ValueError:
        return value


def _confirmed(case, finding, data, solution):
    model = case.models[0]
    if finding["code"] in UNDEFINED:
        return any(_lacks_value(one, data, solution) for one in case.models)
    if not all(one.admits(data) for one in case.models):
        return False
    match finding["code"]:
        case "optimum-differs":
            return _differ(*(one.on(data) for one in case.models))
        case "infeasible":
            return model.on(data).optimum() is None
        case "claim-refuted":
            claim = next(c for c in model.claims if c.name == finding["constraint"])
            instance, x, y = model.on(data), solution.get("x", {}), solution["y"]
            rows = claim.over.value({**instance.env, "x": x, "y": y})
            return instance.feasible(x, y) and any(_is_false(claim.formula, row) for row in rows)
    return False


def _is_false(formula, env):
    try:
        return not formula.value(env)
    except NoValue:
        return False


def _lacks_value(model, data, solution):
    try:
        if not model.admits(data):
            return False
        instance = model.on(data)
        if solution:
            given = (solution.get("x", {}), solution["y"])
            points = [given] if instance.feasible(*given) else []
        else:  # with every x at 1, only the data can be at fault
            points = [(dict.fromkeys(instance.tops, 1), 0), *instance.solutions()]
        for claim, (x, y) in itertools.product(model.claims, points):
            claim.truths({**instance.env, "x": x, "y": y})
    except NoValue:
        return True
    return False


def _feasible_after_all(case, finding):
    """Data in which a size or an amount is 0 does not count, as the manual says."""
    for data, instance in _wider(case):
        sizes = [data[size.name] for size in instance.model.sizes]
        numbers = [*sizes, len(instance.tops), data["b"], *data["p"].values()]
        if min(numbers) > 0 and any(instance.solutions()):
            return Complaint("false accusation, never feasible", finding["message"], data)
    return None


def _needed_after_all(case, finding):
    for data, instance in _wider(case):
        accused = [line for line in instance.lines if line.name == finding["constraint"]]
        others = tuple(line for line in instance.lines if line.name != finding["constraint"])
        for x, y in replace(instance, lines=others).solutions():
            if not all(line.met(x, y) for line in accused):
                return Complaint(f"false accusation, {finding['code']}", finding["message"], data)
    return None
