"""A proof as it is built: goal after goal, each with its lines and its file for any solver."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from verifier.effort.budget import Budget
from verifier.engines.all_sizes import terms as t
from verifier.engines.all_sizes.meaning import Meaning
from verifier.engines.all_sizes.search import GOAL, Fact, refutation
from verifier.engines.all_sizes.smtlib import Writer
from verifier.engines.all_sizes.theory import Statement, Theory, values_needed
from verifier.model.findings import Inconclusive
from verifier.model.proof import Proof
from verifier.model.wording import listed


class NotProved(Inconclusive):
    """The search found no proof, which says nothing against the statement."""


@dataclass
class Argument:
    """`used` has the titles of the statements that its goals rest on."""

    lines: list[str] = field(default_factory=list)
    obligations: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)

    def extend(self, other: "Argument") -> None:
        self.lines += other.lines
        self.obligations += other.obligations
        self.used |= other.used

    def show(
        self,
        goal: Statement,
        known: Sequence[Statement],
        budget: Budget,
        starts: Sequence[t.App] = (),
        aids: Sequence[Statement] = (),
    ) -> bool:
        """Raises `NotProved` if it fails. False if the goal is plainly among what is known."""
        given = {part: each.title for each in known for part in t.conjuncts(each.formula)}
        facts: list[Fact] = []
        for part in t.conjuncts(goal.formula):
            likely = {fact.source for fact in facts if fact.premise}
            if part in given:
                self.used.add(given[part])
            elif (core := refutation(known, part, likely, starts, budget, aids)) is not None:
                self.obligations.append(_obligation(goal, core))
                facts += core
            else:
                raise NotProved
        if not facts:
            return False
        sources = dict.fromkeys(f.source for f in facts if f.premise and f.source != GOAL)
        self.used.update(sources)
        rows = sorted(sources, key=lambda title: title.startswith("the "))
        grounds = listed(rows) if rows else "the types and signs of its terms"
        self.lines.append(f"{_capital(goal.title)} follows from {grounds}.")
        self.lines += dict.fromkeys(fact.step for fact in facts if fact.step)
        return True

    def show_values(self, theory: Theory, meaning: Meaning, budget: Budget) -> None:
        """That no valid data leaves the model without a value. It is routine, and gets no line."""
        routine = Argument()
        for need in values_needed(meaning):
            routine.show(need, theory.data, budget)
        self.obligations += routine.obligations

    def proof(self) -> Proof:
        return Proof(
            tuple(self.lines), tuple(dict.fromkeys(self.obligations)), frozenset(self.used)
        )


def start_times(meaning: Meaning) -> Iterator[t.App]:
    """The decisions that may say where intervals begin, each with some subscripts."""
    for decision in meaning.model.decisions:
        (case,) = meaning.cases(decision.binders, {}, written_out=False)
        app = meaning.function(decision)(case.key).atom
        if isinstance(app, t.App) and app.args and not app.symbol.binary:
            yield app


def _capital(title: str) -> str:
    """A name keeps its spelling."""
    return f"T{title[1:]}" if title.startswith("the ") else title


def _obligation(goal: Statement, facts: Sequence[Fact]) -> str:
    writer, assertions = Writer(), []
    for fact in facts:
        if fact.premise:
            reason = "The goal fails." if fact.source == GOAL else f"Given: {fact.source}."
        else:
            reason = fact.step or f"An instance or a definition, for {fact.source}."
        assertions += [_comment(reason), f"(assert {writer.formula(fact.formula)})"]
    head = [f"The goal: {goal.title}, or one part of it.", "unsat means: it holds at all sizes."]
    comments = map(_comment, [*head, *writer.legend])
    return "\n".join(
        [*comments, "(set-logic ALL)", *writer.script.lines, *assertions, "(check-sat)", ""]
    )


def _comment(line: str) -> str:
    return f"; {ascii(line)[1:-1]}"
