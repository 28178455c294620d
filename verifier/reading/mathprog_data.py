"""MathProg's data section: plain lists, slices, tables, matrices and the tabbing form."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from verifier.findings import InputError, did_you_mean, refusal
from verifier.reading.text import Plain
from verifier.tree.domains import dimension, key_length
from verifier.tree.model import Model
from verifier.tree.nodes import Declaration, Ref
from verifier.tree.values import (
    ANY_KEY,
    INFINITY,
    Atom,
    Data,
    Key,
    Members,
    as_member,
    label,
    parse_number,
    show,
)

QUOTED = r"\"(?:[^\"\n]|\"\")*\"|'(?:[^'\n]|'')*'"
COMMENT = r"#[^\n]*|/\*[\s\S]*?\*/"
_TOKEN = re.compile(rf"{COMMENT}|(?P<word>{QUOTED}|[\w.+-]+)|(?P<sign>:=|\S)")

Slice = list[Atom | None]  # None stands for `*`


def read_data_section(
    plain: Plain, start: int, model: Model, ignored: Collection[str] = ()
) -> Data:
    """The data from `start` on. `ignored` names what the model declares only for its output."""
    return _Section(plain, start, model, ignored).read()


@dataclass(frozen=True, slots=True)
class _Token:
    text: str
    is_word: bool
    start: int


class _Section:
    def __init__(self, plain: Plain, start: int, model: Model, ignored: Collection[str]) -> None:
        self.plain, self.model, self.ignored = plain, model, ignored
        self.tokens = [
            _Token(match[0], bool(match["word"]), match.start())
            for match in _TOKEN.finditer(plain.text, start)
            if match.lastgroup
        ]
        self.at = 0
        self.data: Data = {}

    def error(self, message: str, hint: str = "", back: int = 0) -> InputError:
        token = self.tokens[min(self.at - back, len(self.tokens) - 1)]
        return refusal(
            "data", message, self.plain.span(token.start, token.start + len(token.text)), hint
        )

    def peek(self) -> _Token:
        if self.at >= len(self.tokens):
            raise self.error("the data ends inside a statement: is the file cut off?")
        return self.tokens[self.at]

    def accept(self, *texts: str) -> bool:
        found = [token.text for token in self.tokens[self.at : self.at + len(texts)]] == [*texts]
        self.at += len(texts) if found else 0
        return found

    def expect(self, text: str) -> None:
        if self.peek().text != text:
            raise self.error(f"expected `{text}`, not `{self.peek().text}`")
        self.at += 1

    def atom(self) -> Atom:
        self.accept(",")
        token = self.peek()
        if not token.is_word:
            hint = "one is missing before this, or a decimal comma splits one in two"
            raise self.error(f"expected a value, not `{token.text}`", hint)
        self.at += 1
        if token.text[0] in "'\"":
            return token.text[1:-1].replace(token.text[0] * 2, token.text[0])
        number = parse_number(token.text)
        return token.text if number is None else number

    def read(self) -> Data:
        self.accept("data", ";")
        while self.at < len(self.tokens) and not self.accept("end"):
            name = self.tokens[min(self.at + 1, len(self.tokens) - 1)].text
            if self.is_ignored(name):
                while self.peek().text != ";":
                    self.at += 1
            elif self.accept("set"):
                self.set_block()
            elif self.accept("param"):
                self.tabbing() if self.peek().text in (":", "default") else self.param_block()
            elif self.peek().text != ";":
                raise self.error(f"expected `set`, `param` or `end`, not `{self.peek().text}`")
            self.expect(";")
        return self.data

    def is_ignored(self, name: str) -> bool:
        return name in self.ignored and name not in self.model.quantities

    def declared(self, is_set: bool) -> Declaration:
        name = self.peek().text
        found = self.model.quantities.get(name)
        if found is None:
            raise self.error(
                f"the model declares no {name}", did_you_mean(name, self.model.quantities)
            )
        if found.kind != "input":
            raise self.error(f"{name} takes no data: the model computes it")
        if found.is_set != is_set:
            raise self.error(f"{name} is a {'set' if found.is_set else 'parameter'}")
        self.at += 1
        self.data.setdefault(name, {})
        return found

    def slice(self, closer: str, length: int) -> Slice:
        parts: Slice = []
        while not self.accept(closer):
            self.accept(",")
            parts.append(None if self.accept("*") else self.atom())
        if len(parts) != length:
            raise self.error(f"expected {length} components, not {len(parts)}", back=1)
        return parts

    def fill(self, template: Slice, *given: Atom) -> Key:
        """The slice with `given`, or else the next values, in place of its stars."""
        values = iter(given or [self.atom() for part in template if part is None])
        return tuple(next(values) if part is None else part for part in template)

    def grid(self, template: Slice, transposed: bool) -> list[tuple[Key, int]]:
        """The key and the token position of each cell of a table."""
        if template.count(None) != 2:
            raise self.error("a table needs exactly two free subscripts", back=1)
        columns: list[Atom] = []
        while not self.accept(":="):
            columns.append(self.atom())
        cells = []
        while self.peek().is_word:
            row = self.atom()
            for column in columns:
                self.atom()
                pair = (column, row) if transposed else (row, column)
                cells.append((self.fill(template, *pair), self.at - 1))
        return cells

    def set_block(self) -> None:
        declaration = self.declared(is_set=True)
        arity = key_length(declaration.binders, self.model) or 0
        key: Key = ()
        if arity:
            self.expect("[")
            key = tuple(part for part in self.slice("]", arity) if part is not None)
        if key in self.data[declaration.name]:
            raise self.error(f"{label(declaration.name, key)} is given twice", back=1)
        members = self.data[declaration.name][key] = Members()
        length = dimension(Ref(declaration.name), self.model) or 1
        template: Slice = [None] * length
        transposed = False
        while self.peek().text != ";":
            if self.accept(",") or self.accept(":="):
                continue
            turned = self.accept("(", "tr", ")")
            transposed = transposed or turned
            if self.accept(":") or turned:
                for member, position in self.grid(template, transposed):
                    if self.tokens[position].text not in ("+", "-"):
                        self.at = position
                        raise self.error("a cell of a set's matrix is `+` or `-`")
                    if self.tokens[position].text == "+":
                        self.add(members, member)
            elif self.accept("("):
                template, transposed = self.slice(")", length), False
                if None not in template:
                    self.add(members, self.fill(template))
                    template = [None] * length
            else:
                self.add(members, self.fill(template))

    def add(self, members: Members, key: Key) -> None:
        if as_member(key) in members:
            raise self.error(f"the member {show(as_member(key))} is listed twice", back=1)
        members[as_member(key)] = None

    def store(self, declaration: Declaration, key: Key) -> None:
        """Read the next value into the table. A dot stands for no value."""
        self.accept(",")
        if self.accept("."):
            return
        value, table = self.atom(), self.data[declaration.name]
        if isinstance(value, str) and all(c.op != "symbolic" for c in declaration.conditions):
            if value.lstrip("+-") == "Infinity":
                value = -INFINITY if value[0] == "-" else INFINITY
            elif self.model.language == "mathprog":
                raise self.error(f"{declaration.name} needs a number, not {value}", back=1)
        if key in table:
            hint = (
                "is a decimal comma splitting a number?"
                if self.tokens[self.at - 2].text == ","
                else ""
            )
            raise self.error(f"{label(declaration.name, key)} is given twice", hint, back=1)
        table[key] = value

    def param_block(self) -> None:
        declaration = self.declared(is_set=False)
        if self.accept("default"):
            self.store(declaration, ANY_KEY)
        length = key_length(declaration.binders, self.model) or 0
        template: Slice = [None] * length
        transposed = False
        while self.peek().text != ";":
            if self.accept(",") or self.accept(":="):
                continue
            turned = self.accept("(", "tr", ")")
            transposed = transposed or turned
            if self.accept(":") or turned:
                cells, end = self.grid(template, transposed), self.at
                for key, self.at in cells:
                    self.store(declaration, key)
                self.at = end
            elif self.accept("["):
                template, transposed = self.slice("]", length), False
            else:
                self.store(declaration, self.fill(template))

    def tabbing(self) -> None:
        default = self.atom() if self.accept("default") else None
        self.expect(":")
        members = None
        if [token.text for token in self.tokens[self.at + 1 : self.at + 2]] == [":"]:
            listing = self.declared(is_set=True)
            members = self.data[listing.name][()] = Members()
            self.expect(":")
        params: list[Declaration | None] = []
        while not self.accept(":="):
            self.accept(",")
            if self.is_ignored(self.peek().text):
                params.append(None)
                self.at += 1
                continue
            params.append(param := self.declared(is_set=False))
            if default is not None:
                self.data[param.name][ANY_KEY] = default
        lengths = {key_length(param.binders, self.model) for param in params if param}
        if not lengths and members is not None:
            lengths = {dimension(Ref(listing.name), self.model)}
        if len(lengths) != 1 or not (length := lengths.pop()):
            raise self.error("the parameters of one table need the same subscripts", back=1)
        while not (self.peek().text == ";" or (self.accept(",") and self.peek().text == ";")):
            key = self.fill([None] * length)
            if members is not None:
                self.add(members, key)
            for column in params:
                self.store(column, key) if column else self.atom()
