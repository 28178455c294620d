"""What a certificate must show.

    {"version": 1, "claims": [NAME, ...], "parts": [PART]}    the claims of the first model hold
    {"version": 1, "parts": [PART, PART]}                     two models have the same optimum

    PART = {"terms": [LINE, ...], "lemmas": [{"title": TEXT, "goal": TERM, "steps": [LINE, ...]}],
            "images": {DECISION: {"indices": [TERM, ...], "value": TERM}}}

Both speak of all data that passes the declarations and checks of all the models. For equal optima,
the first part maps each solution of the second model to one of the first that is no worse, and the
second part does the same the other way round. `images` give the map.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates import theory as th
from verifier.kernel.certificates.least import least_solution
from verifier.kernel.certificates.meaning import Function, Meaning
from verifier.kernel.certificates.reading import Terms
from verifier.kernel.certificates.steps import Clause, Lemma, Rejected, derive
from verifier.kernel.certificates.theory import Statement, Theory
from verifier.model.model import Model

VERSION = 1
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError)


@dataclass
class Shown:
    """One part, once it is checked. `sources` has the title behind each formula that is known."""

    goals: list[Statement]
    sources: dict[t.Formula, str]
    lemmas: list[tuple[Lemma, list[Clause]]] = field(default_factory=list)


def check(certificate: Mapping[str, Any], models: Sequence[Model]) -> list[Shown]:
    """Raises `Rejected` unless the certificate proves its statement about these models."""
    try:
        if certificate["version"] != VERSION:
            raise Rejected(f"it has the version {certificate['version']}, and not {VERSION}")
        if "claims" in certificate:
            (part,) = certificate["parts"]
            return [_claims(part, models, certificate["claims"])]
        (model, reference), (forth, back) = models, certificate["parts"]
        if model.sign != reference.sign:
            raise Rejected("one model minimises, and the other maximises")
        return [_no_worse(forth, reference, model), _no_worse(back, model, reference)]
    except t.Unsupported as error:
        raise Rejected(f"the checker does not know {error}") from None
    except _MALFORMED as error:
        raise Rejected(f"it is malformed: {error!r}") from None


def _claims(part: Mapping[str, Any], models: Sequence[Model], names: Sequence[str]) -> Shown:
    """On each feasible solution, each claim has a value and is true."""
    theory = Theory(models)
    meaning = theory.meaning(models[0])
    claims = [claim for claim in models[0].claims if claim.name in names]
    if not claims or {claim.name for claim in claims} != set(names):
        raise Rejected("the model does not have its claims")
    goals = [th.statement(meaning, claim) for claim in claims]
    shown = _derived(part, Terms(part["terms"], theory), theory, meaning, goals, [])
    _require([th.has_value(meaning, claim) for claim in claims], shown.sources)
    return shown


def _no_worse(part: Mapping[str, Any], source: Model, target: Model) -> Shown:
    """The images of a least solution of the source are a solution of the target, and no worse."""
    theory = Theory([source, target])
    terms, ours = Terms(part["terms"], theory), theory.meaning(source)
    images = {d.name: _image(part["images"][d.name], terms) for d in target.decisions}
    theirs = theory.meaning(target, images)
    goals = [th.no_worse(ours, theirs), *th.feasibility(theirs)]
    return _derived(part, terms, theory, ours, goals, list(least_solution(ours).values()))


def _image(entry: Mapping[str, Any], terms: Terms) -> Function:
    indices = terms.typed(entry["indices"], tuple[t.Var, ...])
    value = terms.typed(entry["value"], t.Poly)
    if value.kind == t.Kind.MEMBER or not value.free <= set(indices):
        raise Rejected("an image is not a number, or has a free index")
    return th.as_function(indices, value)


def _derived(
    part: Mapping[str, Any],
    terms: Terms,
    theory: Theory,
    meaning: Meaning,
    goals: list[Statement],
    chosen: list[Statement],
) -> Shown:
    """The goals hold of each solution, or of a `chosen` one. That the rows have values at all must
    follow from the data alone.
    """
    of_data = _sources(theory.data)
    shown = Shown(goals, _sources([*chosen, *th.feasibility(meaning)]) | of_data)
    for position, entry in enumerate(part["lemmas"]):
        try:
            goal = terms.typed(entry["goal"], t.Formula)
            lemma = Lemma(str(entry["title"]), goal, tuple(map(terms.step, entry["steps"])))
            shown.lemmas.append((lemma, derive(lemma, shown.sources)))
        except Rejected as error:
            raise Rejected(f"lemma {position}, {error}") from None
        shown.sources.setdefault(goal, lemma.title)
        if all(premise in of_data for premise in lemma.premises):
            of_data.setdefault(goal, lemma.title)
    _require(goals, shown.sources)
    _require(list(th.values_needed(meaning)), of_data)
    return shown


def _sources(statements: Sequence[Statement]) -> dict[t.Formula, str]:
    return {part: each.title for each in statements for part in t.conjuncts(each.formula)}


def _require(goals: Sequence[Statement], known: Mapping[t.Formula, str]) -> None:
    for goal in goals:
        if not all(part in known for part in t.conjuncts(goal.formula)):
            raise Rejected(f"no lemma shows this in full: {goal.title}")
