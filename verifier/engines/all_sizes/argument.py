"""A proof as it is built, lemma after lemma, and its way through the checker."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from verifier.effort import meter
from verifier.effort.budget import Budget
from verifier.engines.all_sizes import wording
from verifier.engines.all_sizes.search import derivation
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.checker import VERSION, check
from verifier.kernel.certificates.meaning import Meaning
from verifier.kernel.certificates.steps import Lemma, Rejected
from verifier.kernel.certificates.theory import Statement, Theory, values_needed
from verifier.model.findings import Inconclusive
from verifier.model.model import Model
from verifier.model.proof import Certificate, Proof

SIDES = ("the reference", "the model")


class NotProved(Inconclusive):
    """The search found no proof, which says nothing against the statement."""


@dataclass
class Argument:
    """`used` has the titles of the statements that its lemmas rest on."""

    lemmas: list[Lemma] = field(default_factory=list)
    used: set[str] = field(default_factory=set)

    def extend(self, other: "Argument") -> None:
        self.lemmas += [lemma for lemma in other.lemmas if lemma not in self.lemmas]
        self.used |= other.used

    def show(
        self,
        goal: Statement,
        known: Sequence[Statement],
        budget: Budget,
        starts: Sequence[t.App] = (),
        aids: Sequence[Statement] = (),
        failed_before: bool = False,
    ) -> None:
        """Raises `NotProved` if it fails."""
        given = {part: each.title for each in known for part in t.conjuncts(each.formula)}
        titles = {part: each.title for each in aids for part in t.conjuncts(each.formula)} | given
        likely: set[str] = set()
        for part in t.conjuncts(goal.formula):
            if part in given:
                self.used.add(given[part])
            elif all(part != lemma.goal for lemma in self.lemmas):
                steps = derivation(known, part, likely, starts, budget, aids, failed_before)
                if not steps:
                    raise NotProved
                self.lemmas.append(Lemma(goal.title, part, steps))
                likely.update(titles[premise] for premise in self.lemmas[-1].premises)
        self.used |= likely

    def show_values(self, theory: Theory, meaning: Meaning, budget: Budget) -> None:
        """That no valid data leaves the model without a value. It is routine, and has no title."""
        routine = Argument([lemma for lemma in self.lemmas if _rests_on(lemma, theory.data)])
        for need in values_needed(meaning):
            routine.show(Statement("", need.formula), theory.data, budget)
        self.extend(Argument(routine.lemmas))


def _rests_on(lemma: Lemma, statements: Sequence[Statement]) -> bool:
    return {p for each in statements for p in t.conjuncts(each.formula)}.issuperset(lemma.premises)


def certified(models: Sequence[Model], content: Mapping[str, Any]) -> Proof:
    """The only way from lemmas to a proof. Raises `NotProved` unless the checker agrees."""
    certificate = Certificate(tuple(models), {"version": VERSION, **content})
    meter.charge(meter.PROVER_TERM * 10 * sum(len(part["terms"]) for part in content["parts"]))
    try:
        parts = check(certificate.content, models)
    except Rejected as error:
        raise NotProved(f"the checker refused the certificate: {error}") from None
    if "claims" in content:
        lines = list(wording.claim_lines(parts[0]))
    else:
        each = zip(parts, content["parts"], SIDES, SIDES[::-1], strict=True)
        lines = [line for direction in each for line in wording.map_lines(*direction)]
    files = (wording.obligation(*lemma, shown.sources) for shown in parts for lemma in shown.lemmas)
    uses = frozenset[str]().union(*map(wording.uses, parts))
    return Proof(tuple(lines), tuple(dict.fromkeys(files)), uses, certificate)


def start_times(meaning: Meaning) -> Iterator[t.App]:
    """The decisions that may say where intervals begin, each with some subscripts."""
    for decision in meaning.model.decisions:
        (case,) = meaning.cases(decision.binders, {}, written_out=False)
        app = meaning.function(decision)((t.ZERO,) * len(case.key)).atom
        if isinstance(app, t.App) and app.args and not app.symbol.binary:
            yield app
