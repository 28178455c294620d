"""The statements of two models, paired by what they say. Those that say the same cancel.

A name counts only where a person has chosen it, so a row that is named after its line can move.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Set
from dataclasses import dataclass, replace

from verifier.model import nodes as n
from verifier.model.domains import domain_of
from verifier.model.families import families
from verifier.model.model import Model
from verifier.model.normal_form import key_of
from verifier.model.source import Span
from verifier.model.walk import walk

_LEAST_LIKENESS = 0.3  # of two families that are one family before and after a change
_KINDS = (("decision",), ("constraint",), n.OBJECTIVES)


@dataclass(frozen=True)
class Pair:
    """What differs in one family. In a model that was read, a family is one statement."""

    olds: tuple[n.Declaration, ...]
    news: tuple[n.Declaration, ...]

    @property
    def old(self) -> n.Declaration | None:
        return next(iter(self.olds), None)

    @property
    def new(self) -> n.Declaration | None:
        return next(iter(self.news), None)

    @property
    def statement(self) -> n.Declaration:
        """The one to point at."""
        return (self.news or self.olds)[0]


def changed_statements(old: Model, new: Model) -> list[Pair]:
    """The decisions, constraints and objectives that differ. Quantities are matched by name."""
    pairs = []
    for kinds in _KINDS:
        before, after = _own(old, new, kinds), _own(new, old, kinds)
        if kinds == ("constraint",):
            features = (
                {name: _features(members, model) for name, members in own.items()}
                for own, model in ((before, old), (after, new))
            )
            partners = paired_by_likeness(*features)
        elif kinds == ("decision",):
            partners = {name: name for name in after if name in before}
        else:
            partners = dict(zip(after, before, strict=False))
        for name, members in after.items():
            pairs.append(Pair(tuple(before.pop(partners.get(name, ""), ())), tuple(members)))
        pairs += [Pair(tuple(members), ()) for members in before.values()]
    return pairs


def place_of_change(pair: Pair, new: Model) -> Span | None:
    """The statement or, where code has put it together from several lines, the part that is new."""
    whole = pair.statement.span
    if not (pair.old and pair.new and whole):
        return whole
    indices = {x.name for d in (pair.old, pair.new) for x in walk(d) if isinstance(x, n.Bind)}
    known = {_outline(node, indices) for node in walk(pair.old)}
    own = (
        (len(outline), node.span)
        for node in walk(pair.new)
        if node.span and isinstance(node, n.Binary | n.Compare | n.Add | n.Fold)
        if (outline := _outline(node, indices)) not in known and new.reach(node) & new.varying
    )
    _, part = min(own, key=lambda each: each[0], default=(0, whole))
    return whole if (part.source, part.line) == (whole.source, whole.line) else part


def _outline(node: n.Node, indices: Set[str]) -> tuple[str, ...]:
    """What is in it, in no order and whatever its indices are called."""
    marks = (
        getattr(x, "op", None) or getattr(x, "name", None) or getattr(x, "value", type(x).__name__)
        for x in walk(node)
    )
    return tuple(sorted(str(mark) for mark in marks if mark not in indices))


def meaning_of(statement: n.Declaration, model: Model) -> str:
    """Equal for two statements that say the same of quantities of the same names."""
    definitions = sorted(
        f"{name}={key_of(replace(local, name=''), model.definition)}"
        for name in model.reach(statement)
        if (local := model.quantities[name]).kind == "local" and local.binders
    )
    if statement.kind == "decision":
        domain = domain_of(statement, model)
        bounds = {
            f"{op}{key_of(_indexed(statement, end), model.definition)}" for op, end in domain.bounds
        }
        among = {key_of(_indexed(statement, values), model.definition) for values in domain.among}
        frame = key_of(_indexed(statement, n.ZERO), model.definition)
        return repr(
            (statement.name, frame, domain.integer, sorted(bounds), sorted(among), definitions)
        )
    return repr((key_of(statement, model.definition), definitions))


def is_reindexed(pair: Pair, old: Model, new: Model) -> bool:
    """Whether one version of a decision has variables that the other lacks."""
    if len(pair.olds) != len(pair.news):
        return True
    frames = (
        {(d.name, key_of(_indexed(d, n.ZERO), model.definition)) for d in members}
        for members, model in ((pair.olds, old), (pair.news, new))
    )
    return next(frames) != next(frames)


def _indexed(decision: n.Declaration, expr: n.Expr) -> n.Declaration:
    return n.Declaration("local", "", decision.binders, expr)


def _own(model: Model, other: Model, kinds: tuple[str, ...]) -> dict[str, list[n.Declaration]]:
    def statements(each: Model) -> list[n.Declaration]:
        return each.of_kind(*kinds)[: 1 if kinds == n.OBJECTIVES else None]

    same_definitions = model.of_kind("local") == other.of_kind("local")
    written = set(statements(other)) if same_definitions else set()
    if not (suspects := [d for d in statements(model) if d not in written]):
        return {}
    theirs = {meaning_of(d, other) for d in statements(other)}
    return families(d for d in suspects if meaning_of(d, model) not in theirs)


def _features(members: Collection[n.Declaration], model: Model) -> set[str]:
    """The names in the statements, with a second mark for each decision, and their references."""
    found: set[str] = set()
    for member in members:
        names = model.reach(member)
        found |= names | {f"decides {name}" for name in names & model.varying}
        refs = (x for x in walk(member) if isinstance(x, n.Ref) and x.name in model.varying)
        found.update(map(key_of, refs))
    return found


def paired_by_likeness(
    olds: Mapping[str, Set[object]], news: Mapping[str, Set[object]]
) -> dict[str, str]:
    """The old name for each new one that has a partner, the likeliest pairs first."""
    partners: dict[str, str] = {}
    taken: set[str] = set()
    for _, old, new in sorted(_likenesses(olds, news), key=lambda each: -each[0]):
        if new not in partners and old not in taken:
            partners[new] = old
            taken.add(old)
    return partners


def _likenesses(
    olds: Mapping[str, Set[object]], news: Mapping[str, Set[object]]
) -> Iterator[tuple[float, str, str]]:
    for new, ours in news.items():
        for old, theirs in olds.items():
            likeness = len(ours & theirs) / max(len(ours | theirs), 1)
            if old == new:
                likeness += 0.01 if is_numbered(new) else 1
            if likeness >= _LEAST_LIKENESS:
                yield likeness, old, new


def is_numbered(name: str) -> bool:
    """Such a name may come from a line or a position."""
    return bool(re.search(r"\d", name))
