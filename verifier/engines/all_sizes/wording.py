"""What a reader and an SMT solver get, printed from a certificate that has been checked."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from verifier.engines.all_sizes.smtlib import Writer
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.checker import Shown
from verifier.kernel.certificates.least import CHOICE
from verifier.kernel.certificates.meaning import unescaped
from verifier.kernel.certificates.steps import Clause, Lemma, Step
from verifier.kernel.certificates.theory import RANK
from verifier.model.wording import listed


def uses(shown: Shown) -> set[str]:
    """The titles of the statements that the goals rest on."""
    premises = [premise for lemma, _ in shown.lemmas if lemma.title for premise in lemma.premises]
    return {shown.sources[formula] for formula in (*premises, *_restated(shown))}


def _restated(shown: Shown) -> list[t.Formula]:
    """The parts of the goals that need no lemma."""
    proved = {lemma.goal for lemma, _ in shown.lemmas}
    return [p for goal in shown.goals for p in t.conjuncts(goal.formula) if p not in proved]


def claim_lines(shown: Shown) -> Iterator[str]:
    yield from _lemma_lines(shown)
    for goal in shown.goals:
        if all(lemma.title != goal.title for lemma, _ in shown.lemmas):
            sources = {shown.sources[part] for part in t.conjuncts(goal.formula)} - {""}
            grounds = " and ".join(sorted(sources)) or "what is always true"
            yield f"{goal.title} only restates {grounds}."


def map_lines(shown: Shown, part: Mapping[str, Any], source: str, target: str) -> Iterator[str]:
    lowered = [title.removeprefix(CHOICE) for title in uses(shown) if title.startswith(CHOICE)]
    if lowered:
        yield (
            f"In a solution of {source}, first lower {listed(sorted(lowered))} until each "
            "value is held up by a tight row or bound. That makes the solution no worse."
        )
    images = part.get("images", {})
    changed = [image["text"] for name, image in images.items() if image["text"] != name]
    how = f"with {listed(changed)}" if changed else "as it is"
    yield f"A solution of {source}, {how}, is one of {target} and no worse."
    yield from _lemma_lines(shown)
    proved = {lemma.goal for lemma, _ in shown.lemmas}
    same = [proved.isdisjoint(t.conjuncts(row.formula)) for row in shown.goals[1:]]
    if any(same):
        yield f"{'All' if all(same) else 'The other'} rows and bounds are the same in both."


def _lemma_lines(shown: Shown) -> Iterator[str]:
    told = (lemma for lemma, _ in shown.lemmas if lemma.title)
    for title, group in groupby(told, key=lambda lemma: lemma.title):
        lemmas = list(group)
        sources = dict.fromkeys(shown.sources[p] for lemma in lemmas for p in lemma.premises)
        rows = sorted(filter(None, sources), key=lambda source: source.startswith("the "))
        grounds = listed(rows) if rows else "the types and signs of its terms"
        yield f"{_capital(title)} follows from {grounds}."
        sentences = (_sentence(step, shown.sources) for lemma in lemmas for step in lemma.steps)
        yield from filter(None, dict.fromkeys(sentences))


def _capital(title: str) -> str:
    """A name keeps its spelling."""
    return f"T{title[1:]}" if title.startswith("the ") else title


def _sentence(step: Step, sources: Mapping[t.Formula, str]) -> str:
    """Nothing for a routine step."""
    match step.rule, step.args:
        case "some_terms", (total, _):
            return f"No term of {_named(total)} is negative, so it is at least any part of it."
        case "termwise", (((_, total, _),), _, _):
            return f"If {_named(total)} differs from its known terms, it has another that is not 0."
        case "termwise", (((_, first, _), (_, second, _)), _, _):
            other = "that over another range" if first.body == second.body else _named(second)
            return f"Compare {_named(first)} with {other}, term by term."
        case "termwise", (((_, first, _), *others), _, _):
            return f"Compare {_named(first)} over {len(others) + 1} ranges, term by term."
        case "added_up", (rows, _, _, _, weight):
            whose = f" of {sources[rows]}" if sources.get(rows) else ""
            return f"Rows{whose} are added up{'' if weight == t.ONE else ', each with a weight'}."
        case "packing", (total, start, _, _):
            return (
                f"The terms of {_named(total)} are the lengths of intervals that begin at "
                f"{_called(start)}. "
                "If no two overlap, they fit between the first start and the last end."
            )
        case "induction", (_, measure, _) if RANK in measure.text:
            which = "first" if measure.atom else "last"
            return f"By induction along the acyclic graph: take the {which} node that fails."
        case "induction", (_, measure, _) if measure.applications:
            end = "least" if measure.atom else "greatest"
            return f"Take an index at which {_called(measure.applications[0])} is {end}."
        case "induction", (_, measure, _):
            return f"By induction: take the {'first' if measure.atom else 'last'} row that fails."
        case "count", _:
            return "A range from a to b has b - a + 1 members."
    return ""


def _named(total: t.Sum) -> str:
    names = [
        _called(atom) if isinstance(atom, t.App) else "its index"
        for atom in sorted(total.body.parts, key=lambda atom: not isinstance(atom, t.App))
        if isinstance(atom, t.App | t.Var)
    ]
    if not total.body.parts:
        return "a count"
    return f"the sum of {' times '.join(names)}" if len(names) == len(total.body.parts) else "a sum"


def _called(app: t.App) -> str:
    if app.symbol == t.INVERSE:
        divisor = app.args[0].atom
        return f"1 / {_called(divisor)}" if isinstance(divisor, t.App) else "a reciprocal"
    others = {t.FLOOR: "a rounded number", t.REMAINDER: "a remainder"}
    return others.get(app.symbol) or unescaped(app.symbol.name)


def obligation(lemma: Lemma, clauses: Sequence[Clause], sources: Mapping[t.Formula, str]) -> str:
    """The lemma without its linear combinations and cases, which a solver finds by itself."""
    writer, assertions = Writer(), []
    for step, clause in zip(lemma.steps, clauses, strict=True):
        if step.rule in ("combination", "cases", "trichotomy", "congruence"):
            continue
        if step.rule == "given":
            reason = f"Given: {sources[clause[0]] or 'that an expression has a value'}."
        elif step.rule == "denial":
            reason = "The goal fails."
        else:
            reason = _sentence(step, sources) or f"By the rule `{step.rule}`."
        assertions += [_comment(reason), f"(assert {writer.formula(clause[0])})"]
    title = lemma.title or "that a statement has a value"
    head = [f"The goal: {title}, or one part of it.", "unsat means: it holds at all sizes."]
    comments = map(_comment, [*head, *writer.legend])
    return "\n".join(
        [*comments, "(set-logic ALL)", *writer.script.lines, *assertions, "(check-sat)", ""]
    )


def _comment(line: str) -> str:
    return f"; {ascii(line)[1:-1]}"
