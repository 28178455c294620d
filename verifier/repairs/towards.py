"""Each statement that differs from the reference's, mended by itself.

Where a model has several slips, no single edit passes a trial, so trials cannot guide a search.
Here the reference's statement is the guide, and trials only say which differences matter.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise

from verifier.matching.statements import Pair, changed_statements, is_reindexed
from verifier.model.findings import Addition
from verifier.model.model import Model
from verifier.model.nodes import Declaration
from verifier.model.normal_form import key_of
from verifier.model.walk import free_names, transform
from verifier.repairs.acceptance import Judge
from verifier.repairs.candidates import MOST_EDITS, Draft
from verifier.repairs.edits import Edit, Editor
from verifier.repairs.omissions import Omissions
from verifier.repairs.vocabulary import Vocabulary

_BEAM = 5  # variants of a statement that are edited further
_TAKEN = "take the reference's statement"


@dataclass(frozen=True)
class Mend:
    """The statement at a position becomes `new` by these edits. With no position it is added."""

    at: int | None
    new: Declaration | None
    edits: tuple[str, ...] = ()

    @property
    def is_taken(self) -> bool:
        return self.edits == (_TAKEN,)

    @property
    def is_edit(self) -> bool:
        return self.at is not None and self.new is not None and not self.is_taken


def with_mends(draft: Draft, mends: Iterable[Mend]) -> Draft:
    for mend in mends:
        if mend.at is not None:
            draft = draft.edited(mend.at, mend.new, *mend.edits)
        elif mend.new:
            addition = Addition(mend.new, "taken from the reference")
            draft = replace(draft, added=(*draft.added, addition))
    return draft


def is_one_fault(mends: Sequence[Mend]) -> bool:
    """One statement is changed, or is dropped for one that is added."""
    kinds = sorted((mend.at is None, mend.new is None) for mend in mends)
    return len(kinds) < 2 or kinds == [(False, True), (True, False)]


def differences(model: Model, reference: Model) -> list[Pair]:
    """None unless the two have the same variables, since only then can they exchange rows."""
    if {d.name for d in model.decisions} != {d.name for d in reference.decisions}:
        return []
    broken = [d for d in model.declarations if d.broken]
    pairs = changed_statements(model.without(*broken), reference)
    if any(p.statement.kind == "decision" and is_reindexed(p, model, reference) for p in pairs):
        return []
    for own in broken:  # a statement that cannot be read has only its name
        pairs = [
            Pair((own,), p.news) if not p.olds and p.statement.title == own.title else p
            for p in pairs
        ]
    for own in model.of_kind("local"):
        theirs = reference.quantities.get(own.name)
        if theirs and theirs.kind == "local" and not own.broken and key_of(own) != key_of(theirs):
            pairs.append(Pair((own,), (theirs,)))
    return pairs


class Towards:
    def __init__(self, judge: Judge, editor: Editor, omissions: Omissions) -> None:
        self.judge, self.editor, self.omissions = judge, editor, omissions

    def mends(self, draft: Draft, pairs: Sequence[Pair]) -> Iterator[Mend]:
        """Together they make the model say what the reference says, as far as its names allow."""
        model, words = draft.model, Vocabulary(draft.model)
        places = {id(statement): at for at, statement in enumerate(draft.statements)}
        for pair in pairs:
            news = [self._in_our_names(new, model) for new in pair.news]
            for old in pair.olds:
                if not news:
                    if old.kind == "constraint":
                        yield Mend(places[id(old)], None, (f"drop {old.name}",))
                    continue
                new = news.pop(
                    next((at for at, d in enumerate(news) if d and d.name == old.name), 0)
                )
                if new and (old.broken or key_of(old) != key_of(new) or old.kind == "decision"):
                    yield self._mend(places[id(old)], old, replace(new, name=old.name), model)
            for new in news:
                if new and new.kind == "constraint":
                    yield Mend(None, replace(new, name=words.new_name(new.name)))

    def _in_our_names(self, statement: Declaration, model: Model) -> Declaration | None:
        assert self.judge.reference
        lacking = self.judge.reference.quantities.keys() - model.quantities.keys()
        if free_names(statement) & lacking:
            return None
        own = transform(statement, lambda node: replace(node, span=None))
        return None if self.judge.fault(model, own) else own

    def _mend(self, at: int, old: Declaration, target: Declaration, model: Model) -> Mend:
        def with_omissions(statement: Declaration) -> Iterable[Edit]:
            return chain(self.editor.edits(statement), self.omissions.edits(statement))

        if not old.broken and old.kind != "decision":
            found = self._path(old, target, self.editor.edits, _BEAM)
            if not found or found[1][1:]:
                shorter = len(found[1]) - 1 if found else MOST_EDITS
                found = self._path(old, target, with_omissions, 1, shorter) or found
            if found and not self.judge.fault(model, found[0]):
                return Mend(at, *found)
        return Mend(at, replace(target, span=old.span), (_TAKEN,))

    def _path(
        self,
        start: Declaration,
        target: Declaration,
        edits: Callable[[Declaration], Iterable[Edit]],
        width: int,
        most: int = MOST_EDITS,
    ) -> tuple[Declaration, tuple[str, ...]] | None:
        """A beam search for edits after which the statement has the target's normal form."""
        goal, seen = key_of(target), {key_of(start)}
        wanted = _shingles(goal)
        beam: list[tuple[Declaration, tuple[str, ...]]] = [(start, ())]
        for _ in range(most):
            scored = []
            for statement, texts in beam:
                for edit in edits(statement):
                    self.judge.budget.check()
                    if edit.result and (key := key_of(edit.result)) not in seen:
                        if key == goal:
                            return edit.result, (*texts, edit.text)
                        seen.add(key)
                        has = _shingles(key)
                        distance = (has - wanted).total() + (wanted - has).total()
                        scored.append((distance, (edit.result, (*texts, edit.text))))
            beam = [state for _, state in sorted(scored, key=lambda each: each[0])[:width]]
        return None

    def needed(self, draft: Draft, mends: Sequence[Mend]) -> list[Mend] | None:
        """Those that the known trials ask for. The most intrusive are the first to be let go."""

        def passes(chosen: Sequence[Mend]) -> bool:
            variant = with_mends(draft, chosen)
            model, unmended = variant.model, (m.at for m in mends if m not in chosen)
            olds = (variant.statements[at] for at in unmended if at is not None)
            is_ill = any(old and self.judge.fault(model, old) for old in olds)
            return not is_ill and self.judge.screen(model)

        kept = list(mends)
        if not passes(kept):
            return None
        for mend in sorted(mends, key=lambda each: (each.is_edit, -len(each.edits))):
            if passes(fewer := [other for other in kept if other is not mend]):
                kept = fewer
        return kept


def _shingles(key: str) -> Counter[tuple[str, str]]:
    """Each token with the next. Two statements that share most of these are a few edits apart."""
    return Counter(pairwise(re.findall(r"\w+|[-+*/<>=!]+", key)))
