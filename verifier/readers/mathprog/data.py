"""MathProg's data section: plain lists, slices, tables, matrices and the tabbing form."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from verifier.kernel.evaluate import Evaluator
from verifier.model.domains import dimension, key_length
from verifier.model.findings import InputError, refusal
from verifier.model.floats import as_printed
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Fault, Ref
from verifier.model.values import (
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
from verifier.model.wording import did_you_mean
from verifier.printing.data import LARGEST_DOUBLE
from verifier.readers.common.text import Plain
from verifier.readers.mathprog.text import QUOTED, Piece

_ACCENTS = "\u0300-\u036f"  # some systems save them apart from their letters
_TOKEN = re.compile(rf"(?P<word>{QUOTED}|[\w{_ACCENTS}.+-]+)|:=|\S")
_RANGE = re.compile(r"-?\d+\.\.-?\w+|\.\.")
_SPELLINGS = {"=": ":="}  # AMPL takes both

Slice = list[Atom | None]  # None stands for `*`


def read_data(plain: Plain, statements: Iterable[Piece], model: Model) -> Data:
    return _Section(plain, statements, model).read()


def ranges_as_words(data: Data, model: Model) -> Iterator[Fault]:
    """Data has no ranges: as in glpsol, `set S := 1..5` there is a set of one word."""
    for declaration in (d for d in model.inputs if d.is_set):
        sets = (v for v in data.get(declaration.name, {}).values() if isinstance(v, Members))
        words = (member for members in sets for member in members if isinstance(member, str))
        if found := next(filter(_RANGE.fullmatch, words), None):
            message = f"in the data of {declaration.name}, `{found}` is one word, and no range"
            hint = "list the members, or write the range in the model with `:=`"
            yield Fault("assumed", message, declaration.span, hint, "warning")


@dataclass(frozen=True, slots=True)
class _Token:
    text: str
    is_word: bool
    start: int


class _Section:
    def __init__(self, plain: Plain, statements: Iterable[Piece], model: Model) -> None:
        self.plain, self.model = plain, model
        self.tokens = [
            _Token(
                _SPELLINGS.get(match[0], match[0]), bool(match["word"]), piece.start + match.start()
            )
            for piece in statements
            for match in _TOKEN.finditer(piece.text + ";" if piece.closed else piece.text)
        ]
        self.at = 0
        self.data: Data = {}
        self.computed: dict[str, int] = {}  # where the data names what the model computes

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
        if token.text.lstrip("+-") == LARGEST_DOUBLE:
            return -INFINITY if token.text[0] == "-" else INFINITY
        number = parse_number(token.text)
        return token.text if number is None else number

    def read(self) -> Data:
        while self.at < len(self.tokens):
            name = self.tokens[min(self.at + 1, len(self.tokens) - 1)].text
            if self.is_ignored(name) and self.peek().text in ("set", "param", "var"):
                while self.peek().text != ";":
                    self.at += 1
            elif self.accept("set"):
                self.set_block()
            elif self.accept("param"):
                self.tabbing() if self.peek().text in (":", "default") else self.param_block()
            else:
                raise self.error(f"expected `set`, `param` or `end`, not `{self.peek().text}`")
            self.expect(";")
        for name, position in self.computed.items():
            if not self.agrees(self.model.quantities[name]):
                self.at = position
                raise self.error(f"{name} takes no data: the model computes it")
        return {name: table for name, table in self.data.items() if name not in self.computed}

    def agrees(self, local: Declaration) -> bool:
        """`param p = 2` is AMPL's definition, and MathProg's condition on data that must agree."""
        evaluator = Evaluator(self.model, self.data)
        try:
            given = self.data[local.name].items()
            return all(evaluator.lookup(local, key, local) == value for key, value in given)
        except (InputError, KeyError, RecursionError):
            return False

    def is_ignored(self, name: str) -> bool:
        """What only the output needs, and AMPL's starting values of variables."""
        if found := self.model.quantities.get(name):
            return found.kind == "decision" and self.peek().text == "var"
        return name in self.model.extras.output_declares

    def declared(self, is_set: bool) -> Declaration:
        name = self.peek().text
        found = self.model.quantities.get(name)
        if found is None:
            raise self.error(
                f"the model declares no {name}", did_you_mean(name, self.model.quantities)
            )
        if found.kind == "local" and not found.is_set:
            self.computed.setdefault(name, self.at)
        elif found.kind != "input":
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
        headers: list[list[Atom]] = [[]]  # AMPL allows several lines, and labels of several parts
        while not self.accept(":="):
            if self.accept(":"):
                headers.append([])
            else:
                headers[-1].append(self.atom())
        label_length = template.count(None) - len(headers)
        if label_length < 1:
            raise self.error(f"this table needs {len(headers) + 1} free subscripts", back=1)
        if len(set(map(len, headers))) > 1:
            raise self.error("the lines of the table's head differ in length", back=1)
        cells = []
        while self.peek().is_word:
            row = tuple(self.atom() for _ in range(label_length))
            for column in zip(*headers, strict=True):
                self.atom()
                parts = column + row if transposed else row + column
                cells.append((self.fill(template, *parts), self.at - 1))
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
            if self.starts_statement():
                raise self.error("a `;` is missing before this")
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

    def starts_statement(self) -> bool:
        """As `set T :=` does, whose words would otherwise be taken for data."""
        if self.peek().text not in ("set", "param"):
            return False
        match [token.text for token in self.tokens[self.at + 1 : self.at + 3]]:
            case [name, ":=" | ":" | "[" | "default"]:
                return name in self.model.quantities
        return False

    def add(self, members: Members, key: Key) -> None:
        if as_member(key) in members:
            raise self.error(f"the member {show(as_member(key))} is listed twice", back=1)
        members[as_member(key)] = None

    def store(self, declaration: Declaration, key: Key, in_list: bool = False) -> None:
        """Read the next value into the table. A dot is no value, except in a list of words."""
        self.accept(",")
        symbolic = any(condition.op == "symbolic" for condition in declaration.conditions)
        if not (in_list and symbolic) and self.accept("."):
            return
        value, table = self.atom(), self.data[declaration.name]
        if isinstance(value, str) and not symbolic:
            if value.lstrip("+-") == "Infinity":
                value = -INFINITY if value[0] == "-" else INFINITY
            elif not self.model.language.rules.bare_words:
                raise self.error(f"{declaration.name} needs a number, not {value}", back=1)
        if key in table:
            hint = (
                "is a decimal comma splitting a number?"
                if self.tokens[self.at - 2].text == ","
                else ""
            )
            raise self.error(f"{label(declaration.name, key)} is given twice", hint, back=1)
        table[key] = value if symbolic or isinstance(value, str) else as_printed(value)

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
            if self.starts_statement():
                raise self.error("a `;` is missing before this")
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
                self.store(declaration, self.fill(template), in_list=True)

    def tabbing(self) -> None:
        default = self.atom() if self.accept("default") else None
        self.expect(":")
        members = None
        if [token.text for token in self.tokens[self.at + 1 : self.at + 2]] == [":"]:
            if self.is_ignored(self.peek().text):
                self.at += 1
            else:
                listing = self.declared(is_set=True)
                if self.data[listing.name]:
                    raise self.error(f"{listing.name} is given twice", back=1)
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
        if not lengths:  # the whole table is for the output
            while self.peek().text != ";":
                self.at += 1
            return
        if len(lengths) != 1 or not (length := lengths.pop()):
            raise self.error("the parameters of one table need the same subscripts", back=1)
        while not (self.peek().text == ";" or (self.accept(",") and self.peek().text == ";")):
            key = self.fill([None] * length)
            if members is not None:
                self.add(members, key)
            for column in params:
                self.store(column, key) if column else self.atom()
