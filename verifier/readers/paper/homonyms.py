"""One letter for two things. A first draft shows them, and a second keeps them apart."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from verifier.model import nodes as n
from verifier.model.source import Span
from verifier.model.walk import free_names, walk
from verifier.readers.paper.notation import Notation
from verifier.readers.paper.roles import references
from verifier.readers.paper.statements import Drafter
from verifier.readers.paper.symbols import symbols_in
from verifier.readers.paper.translation import Form, Wanted


@dataclass
class Homonyms:
    """`counts` are numbers that also stand for the range up to them, and `clashes` are other
    numbers with the letter of a set. `apart` names each table of sets with that of a plain set.
    """

    counts: set[Form] = field(default_factory=set)
    clashes: dict[Form, Wanted] = field(default_factory=dict)
    apart: dict[Form, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.counts or self.clashes or self.apart)

    def tell(self, drafter: Drafter, hinted: list[n.Declaration], start: Span) -> None:
        hint = "if they are two things, give one of them another letter"
        for name in sorted({name for name, _ in self.counts} - {d.name for d in hinted}):
            text = f"{name} stands for a set and for a number, so the set is taken to be 1..{name}"
            drafter.guesses.guess(text, start, [name], hint)
        for (name, _), renamed in self.clashes.items():
            refs = (ref for row in drafter.drafts.statements for ref in references(row))
            span = next((ref.span for ref in refs if ref.name == f"{name}_{renamed}"), start)
            message = (
                f"{name} names both a set and a {'variable' if renamed == 'set' else 'number'}"
            )
            hint = f"the {renamed} is called {name}_{renamed} here"
            drafter.guesses.slip("duplicate-name", message, span, hint)


def _big_ms(row: n.Declaration) -> Iterator[str]:
    """The M of `M (1 - x)`."""
    for node in walk(row):
        match node:
            case n.Binary("*", n.Ref(name, ()), n.Add()) | n.Binary("*", n.Add(), n.Ref(name, ())):
                yield name


def homonyms_in(drafter: Drafter, notation: Notation, hinted: list[n.Declaration]) -> Homonyms:
    drafts, forms, symbols = drafter.drafts, drafter.translator.forms, drafter.symbols
    numbers = {d.name for d in hinted if d.kind == "input" and not d.is_set}
    said = {f.ref.name for f in drafts.facts if not f.mention or f.mention.role == "decision"}
    said = (said - numbers) | {d.name for d in hinted if d.kind == "decision"}
    in_text = [*(m.symbol for m in notation.mentions), *symbols_in(*notation.memberships)]
    introduced = {symbols.read(symbol).name for symbol in in_text if not symbol.scripts}
    refs = [ref for row in drafts.statements for ref in references(row)]
    big = {name for row in drafts.statements for name in _big_ms(row) if name.startswith("M")}
    binders = (
        node for row in drafts.statements for node in walk(row) if isinstance(node, n.Binder)
    )
    big &= {name for binder in binders for name in free_names(binder)}
    found = Homonyms()
    for (name, arity), used in list(forms.items()):
        if used["set"] and used["number"] and name in said and not drafter.exact:
            found.clashes[name, arity] = "set"
        elif used["set"] and name in big and not drafter.exact:
            found.clashes[name, arity] = "number"
        elif used["set"] and (used["number"] or name in numbers):
            found.counts |= set() if name in drafts.definitions else {(name, arity)}
        elif arity and used["set"] and (plain := forms[name, 0]["set"]):
            own = next((r for r in refs if (r.name, len(r.subs)) == (name, arity)), None)
            if own and (name in introduced or plain > 1) and not drafter.exact:
                letters = "".join(getattr(sub, "name", "") for sub in own.subs).replace("'", "")
                found.apart[name, arity] = f"{name}_{letters or arity}"
    everything = [*drafts.statements, *drafts.definitions.values()]
    ends = (node.last for row in everything for node in walk(row) if isinstance(node, n.Range))
    for name in {end.name for end in ends if isinstance(end, n.Ref) and not end.subs} & said:
        if any(ref.name == name and ref.subs for ref in refs) and not drafter.exact:
            found.apart[name, 0] = f"{name}_0"  # the size n, beside a decision `n_j`
    return found
