"""Seeded corruptions of certificates, each of which makes the conclusion false.

A true claim has false variants, each shown false by a counterexample that is replayed exactly. The
certificate of the true claim is bent towards a variant, and then damaged at random. Whatever comes
of that, the checker must refuse it.
"""

import copy
import json
import random
import re
from collections import Counter
from contextlib import suppress
from functools import cache

from tests.support.textbook import FACTS, fact
from verifier import Options
from verifier.checks.claims.claims import search_claims
from verifier.effort.budget import Budget
from verifier.engines.all_sizes.claims import prove_claims
from verifier.engines.all_sizes.writing import part_json
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.checker import check
from verifier.kernel.certificates.rules import RULES
from verifier.kernel.certificates.steps import Lemma, Rejected, Step
from verifier.kernel.certificates.theory import Theory, feasibility, statement
from verifier.kernel.replay import replay
from verifier.model.findings import Inconclusive, InputError

_SLIPS = [
    ("<=", ">="), (">=", "<="), ("<=", "<"), (" = ", " >= "), (" = ", " <= "), (" + ", " - "),
    (" - ", " + "), ("1", "2"), ("1", "0"), ("2", "3"), (" >= 0", ""), (" binary", " >= 0"),
    (" integer", ""), (";", " - 1;"), (";", " + 1;"),
]  # fmt: skip


def false_variants(text):
    """The models that differ by one slip, and in which the claim is refuted."""
    for old, new in _SLIPS:
        for match in re.finditer(re.escape(old), text):
            with suppress(InputError, Inconclusive, t.Unsupported):
                model = fact(text[: match.start()] + new + text[match.end() :])
                statements_of(model)
                found = search_claims(model, model.claims, Options(max_size=2), Budget(600))
                if found.witness and found.witness.kind == "claim":
                    replay(found.witness)
                    yield model


def statements_of(model):
    theory = Theory([model])
    meaning = theory.meaning(model)
    each = [*feasibility(meaning), *theory.data, *(statement(meaning, c) for c in model.claims)]
    return [one.formula for one in each]


@cache
def forgeries(name):
    """Each false variant with the certificate as it is, and with the variant's own formulas in it.

    The second cites only true rows and has the right goal, so only its reasoning can be at fault.
    """
    model = fact(FACTS[name])
    content = prove_claims([model], model.claims, [], Budget(600)).certificate.content
    (shown,) = check(content, [model])
    found = []
    for variant in false_variants(FACTS[name]):
        swaps = {}
        for old, new in zip(statements_of(model), statements_of(variant), strict=False):
            gone = [part for part in t.conjuncts(old) if part not in t.conjuncts(new)]
            come = [part for part in t.conjuncts(new) if part not in t.conjuncts(old)]
            swaps.update(zip(gone, come, strict=False))
        lemmas = [_bent(lemma, swaps) for lemma, _ in shown.lemmas]
        found += [(variant, content), (variant, {**content, "parts": [part_json(lemmas, {})]})]
    return found


def _bent(lemma, swaps):
    def swapped(arg):
        return swaps.get(arg, arg) if isinstance(arg, t.Formula) else arg

    steps = tuple(Step(step.rule, tuple(map(swapped, step.args))) for step in lemma.steps)
    return Lemma(lemma.title, swapped(lemma.goal), steps)


def _damage(part, draw):
    lemma = draw.choice(part["lemmas"])
    lines = draw.choice([part["terms"], lemma["steps"], lemma["steps"]]) or part["terms"]
    at = draw.randrange(len(lines))
    head, args = lines[at].rsplit(" ", 1)
    numbers = list(re.finditer(r"-?\d+", args))
    match draw.randrange(8):
        case 0:
            del lines[at]
        case 1:
            lines.insert(draw.randrange(len(lines)), lines[at])
        case 2:
            lines[at] = f"{draw.choice([*RULES, 'given', 'zero', 'nonnegative'])} {args}"
        case 3:  # the goal is taken for granted
            everything = list(range(len(lemma["steps"]) + 1))
            lemma["steps"] += [f"given [{lemma['goal']}]", f"cases {_compact([[], everything])}"]
        case 4:  # two witnesses become one
            part["terms"] = [re.sub(r"(\?[wnm])\d+", r"\g<1>1", line) for line in part["terms"]]
        case _ if numbers:
            old = draw.choice(numbers)
            value = int(old[0])
            new = draw.choice([value + 1, value - 1, -value, 0, draw.randrange(len(part["terms"]))])
            lines[at] = f"{head} {args[: old.start()]}{new}{args[old.end() :]}"


def _compact(value):
    return json.dumps(value, separators=(",", ":"))


def outcomes(names, count, seed=0):
    """How often the checker gave each reason. It never says "accepted" if it is sound."""
    draw, reasons = random.Random(seed), Counter()
    cases = [case for name in names for case in forgeries(name)]
    for number in range(count):
        model, content = cases[number % len(cases)]
        content = copy.deepcopy(content)
        for _ in range(draw.choice([1, 1, 2, 3]) if number >= len(cases) else 0):
            _damage(content["parts"][0], draw)
        try:
            check(content, [model])
        except Rejected as error:
            reason = re.sub(r"^lemma \d+, (step \d+ \(\w+\): )?", "", str(error))
            reasons[re.sub(r"^.* (?=is no)|:.*|(?<=no rule).*|(?<=know).*", "", reason)] += 1
        else:
            reasons["accepted"] += 1
    return reasons
