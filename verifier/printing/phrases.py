"""Sentences with formulas in them, and a model's names and values as a paper would print them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from verifier.model import nodes as n
from verifier.model.domains import dimension
from verifier.model.model import Model
from verifier.model.values import Key, Members, Value, is_number, show
from verifier.printing import typeset

Part = str | typeset.Row
_MENTION = re.compile(
    r"`(?P<quoted>[^`]*)`"
    r"|(?P<bar>\|)?(?<![\w.'-])(?P<name>[^\W\d]\w*)(?(bar)\|(?= [=≤] \d))"
    r"(?P<subscripts>(?:\[[^\[\]]+\])*)(?P<bound> [=≤] \d+\b)?"
)


@dataclass(frozen=True)
class Phrase:
    """Words, which every format escapes, and formulas, which it typesets."""

    parts: tuple[Part, ...] = ()

    def __bool__(self) -> bool:
        return any(self.parts)


def phrase(*pieces: "str | n.Expr | Phrase") -> Phrase:
    parts: list[Part] = []
    for piece in pieces:
        if isinstance(piece, Phrase):
            parts += piece.parts
        elif isinstance(piece, str):
            parts.append(piece)
        else:
            parts.append(typeset.formula(n.Declaration("claim", "", body=piece)).body)
    return Phrase(tuple(parts))


def joined(items: Iterable["str | n.Expr | Phrase"], between: str = ", ") -> Phrase:
    return phrase(*[piece for item in items for piece in (between, item)][1:])


def constant(value: Value) -> n.Expr:
    if isinstance(value, tuple):
        return n.Tuple(tuple(map(constant, value)))
    if isinstance(value, Members):
        return n.SetLiteral(tuple(map(constant, value)))
    if not is_number(value):
        return n.Sym(show(value))
    return n.Neg(n.Num(-value)) if value < 0 else n.Num(value)


def entry(name: str, key: Key, index: str = "") -> n.Expr:
    """One value of a quantity. An `index` stands before the subscripts of the key."""
    first = (n.Ref(index),) if index else ()
    return n.Ref(name, (*first, *map(constant, key)))


def equation_label(name: str) -> str:
    """`EQ_n` is a paper's (n)."""
    return f"({match[1]})" if (match := re.fullmatch(r"(?i)eq_?(\d+[a-z]?)", name)) else name


class Notation:
    """The names of some models, to typeset them wherever a text mentions them."""

    def __init__(self, models: Iterable[Model]) -> None:
        self.quantities, self.sets = set[str](), set[str]()
        self.letters: set[str] = set()
        self.rows: dict[str, n.Declaration] = {}
        for model in models:
            self.quantities |= model.quantities.keys()
            self.letters |= {d.name for d in model.declarations if len(d.name) == 1} - {"a", "A"}
            self.sets |= {
                d.name
                for d in model.inputs
                if d.is_set and not d.binders and (dimension(n.Ref(d.name), model) or 1) == 1
            }
            for statement in model.of_kind("constraint", *n.PROPERTIES):
                self.rows.setdefault(statement.name, statement)

    def where(self, name: str, key: Key) -> Phrase:
        """`(j, w) = (1, H)`. A `*` in the key stands for any value, and is left out."""
        binders = self.rows[name].binders if name in self.rows else ()
        indices = [index for binder in binders for index in binder.names]
        if len(indices) != len(key):
            return joined(map(constant, key))
        fixed = {n.Ref(i): constant(v) for i, v in zip(indices, key, strict=True) if v != "*"}
        if len(fixed) > 1:
            return phrase(n.Compare("=", n.Tuple(tuple(fixed)), n.Tuple(tuple(fixed.values()))))
        return joined(n.Compare("=", index, value) for index, value in fixed.items())

    def row(self, name: str, key: Key) -> Phrase:
        """`(6) for j = 1`."""
        where = self.where(name, key)
        return phrase(equation_label(name), " for " if where else "", where)

    def typeset(self, text: str) -> Phrase:
        """Only the look changes: subscripts are lowered, and a set's size gets its bars."""
        pieces: list[str | n.Expr | Phrase] = []
        position = 0
        for mention in _MENTION.finditer(text):
            pieces += [text[position : mention.start()], self._mention(mention)]
            position = mention.end()
        return phrase(*pieces, text[position:])

    def _mention(self, mention: re.Match[str]) -> Phrase:
        if mention["quoted"] is not None:
            return phrase(f"“{mention['quoted']}”")
        name, bound = mention["name"], mention["bound"] or ""
        subscripts = re.findall(r"\[(.+?)\]", mention["subscripts"])
        subs = tuple(
            n.Ref(sub) if re.fullmatch(r"[a-z]\w*", sub) else n.Sym(sub) for sub in subscripts
        )
        if name in self.quantities and bound:
            size = mention["bar"] or (name in self.sets and not subs)
            subject = n.Call("card", (n.Ref(name),)) if size else n.Ref(name, subs)
            sign, number = bound.split()
            return phrase(n.Compare("=" if sign == "=" else "<=", subject, n.Num(int(number))))
        if name in self.quantities and subs:
            return phrase(n.Ref(name, subs))
        if name in self.rows:
            return phrase(self.row(name, tuple(subscripts)), bound)
        if name == "sum" and subs:
            below = typeset.Mark("mn", ", ".join(subscripts).replace(" in ", " ∈ "))
            return Phrase(([typeset.Mark("mo", "∑", [below])], bound))
        if name in self.letters or re.fullmatch(r"\w_\w{1,3}", name):
            return phrase(n.Ref(name, subs), bound)
        return phrase(mention[0])
