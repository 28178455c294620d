"""One MathProg statement, from its parse tree to nodes."""

from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from lark import Token

from verifier.model.model import TableFile
from verifier.model.nodes import (
    FUNCTIONS,
    ONE,
    ORDERINGS,
    ZERO,
    Binder,
    Call,
    Compare,
    Condition,
    Declaration,
    Expr,
    Fold,
    If,
    Kind,
    Logic,
    Range,
    Ref,
    SetLiteral,
    Sym,
    Tuple,
)
from verifier.model.walk import walk
from verifier.readers.common.statements import Builder, binder_of, operator
from verifier.readers.common.text import Plain
from verifier.readers.mathprog.columns import NET_IN, TO_COME, Columnwise, Entry
from verifier.readers.mathprog.order import ORDER_FUNCTIONS
from verifier.readers.mathprog.piecewise import Item, Piecewise, indexed_pieces, listed_pieces
from verifier.readers.mathprog.text import QUOTED

_REFUSED_FUNCTIONS = {
    **dict.fromkeys(
        ("Uniform", "Uniform01", "Normal", "Normal01", "Irand224"), "the random function"
    ),
    **dict.fromkeys(
        ("Beta", "Cauchy", "Exponential", "Gamma", "Poisson"), "AMPL's random function"
    ),
    **dict.fromkeys(("gmtime", "str2time", "time2str"), "the calendar function"),
    **dict.fromkeys(
        ("sprintf", "num", "num0", "ichar", "char", "match", "sub", "gsub", "precision", "arity"),
        "AMPL's function",
    ),
}


class MathProgBuilder(Builder):
    grammar = Path(__file__).with_name("mathprog.lark")
    quoted = QUOTED

    def __init__(self, plain: Plain) -> None:
        super().__init__(plain)
        self.terms: list[Piecewise] = []  # the piecewise-linear ones of the statement at hand
        self.circular: set[str] = set()
        self.is_general = False  # whether the file has such a term, or an indicator

    def attribute(self, word: Token, operand: Expr | None = None) -> Condition:
        return Condition("binary" if word == "logical" else operator(word), operand)

    def _quantity(
        self, name: Token, binders: Any, attributes: tuple[Condition, ...]
    ) -> Declaration:
        values = [a for a in attributes if a.op in (":=", "default")]
        if len(values) > 1:
            raise self.fail("at most one `:=` or `default` is allowed", values[1].span)
        kind: Kind = "local" if values and values[0].op == ":=" else "input"
        conditions = tuple(a for a in attributes if a not in values)
        body = values[0].operand if values else None
        return Declaration(kind, str(name), binders or (), body, conditions)

    def set_statement(self, name: Token, _alias: Any, binders: Any, attributes: Any) -> Declaration:
        """Every set keeps the order in which its members are given."""
        if any(attribute.op == "circular" for attribute in attributes):
            self.circular.add(str(name))
        for attribute in attributes:
            if attribute.op in ORDERINGS and attribute.op != "=":
                raise self.fail(f"a set takes no `{attribute.op}`", attribute.span)
        renamed = {"in": "subset", "=": ":="}
        attributes = tuple(
            replace(a, op=renamed.get(a.op, a.op))
            for a in attributes
            if a.op not in ("ordered", "circular")
        )
        return replace(self._quantity(name, binders, attributes), is_set=True)

    def param(self, name: Token, _alias: Any, binders: Any, attributes: Any) -> Declaration:
        """`within` means `in`, and `=` is a definition unless the value has another source."""
        if entry := next((a for a in attributes if isinstance(a, Entry)), None):
            raise self.fail(f"`{entry.op}` belongs on a variable", entry.span)
        attributes = [replace(a, op="in") if a.op == "subset" else a for a in attributes]
        ops = [attribute.op for attribute in attributes]
        if "=" in ops and ":=" not in ops and "default" not in ops:
            attributes[ops.index("=")] = replace(attributes[ops.index("=")], op=":=")
        return self._quantity(name, binders, tuple(attributes))

    def var(
        self, name: Token, _alias: Any, binders: Any, attributes: Any
    ) -> Declaration | Columnwise:
        """AMPL's `:=` and `default` are starting values, which leave the model as it is."""
        entries = tuple(a for a in attributes if isinstance(a, Entry))
        conditions = tuple(
            a for a in attributes if isinstance(a, Condition) and a.op not in (":=", "default")
        )
        for condition in conditions:
            if condition.op not in ("integer", "binary", "=", "<=", ">="):
                message = f"`{condition.op}` on a variable is not supported"
                raise self.fail(message, condition.span, "unsupported")
        decision = Declaration(
            "decision", str(name), binders or (), None, conditions, span=self.here
        )
        return Columnwise(decision, entries) if entries else decision

    def entry(self, op: Token, binders: Any, name: Token, subs: Any, factor: Expr | None) -> Entry:
        if factor is None and op in ("obj", "coeff"):
            raise self.fail(f"`{op} {name}` needs a coefficient")
        return Entry(str(op), str(name), binders or (), subs or (), factor or ONE)

    def node(self, name: Token, alias: Any, binders: Any, row: Expr | None) -> Declaration:
        balanced = Compare("=", Ref(NET_IN, span=self.here), ZERO, span=self.here)
        return self.constraint(name, alias, binders, row or balanced)

    def table(
        self, _name: Token, _alias: Any, arguments: Any, set_name: Any, keys: Any, columns: Any
    ) -> TableFile:
        driver = arguments[0]
        if driver != Sym("CSV"):
            named = f"`{driver.text}`" if isinstance(driver, Sym) else "that is computed"
            message = f'a table driver {named} is not supported: only "CSV" is'
            raise self.fail(message, driver.span, "unsupported")
        if len(arguments) < 2:
            raise self.fail("the table names no file")
        if len(dict(columns)) < len(columns):
            raise self.fail("the table gives one parameter twice")
        members = str(set_name) if set_name else None
        return TableFile(arguments[1], members, tuple(map(str, keys)), dict(columns), self.here)

    def column(self, parameter: Token, heading: Token | None) -> tuple[str, str]:
        return str(parameter), str(heading or parameter)

    def constraint(self, name: Token, _alias: Any, binders: Any, row: Expr) -> Declaration:
        if isinstance(row, Logic) and row.op == "and":
            raise self.fail("a double inequality needs `<=` twice or `>=` twice", row.span)
        return Declaration("constraint", str(name), binders or (), row)

    def indicator(self, premise: Expr, row: Expr, otherwise: Expr | None) -> Expr:
        self.is_general = True
        return If(premise, row, otherwise) if otherwise else Logic("implies", (premise, row))

    def piece(self, binders: Any, value: Expr) -> Item:
        return Item(binders or (), value)

    def piecewise(self, breaks: tuple[Item, ...], slopes: tuple[Item, ...], at: Expr) -> Expr:
        x, origin = at.items if isinstance(at, Tuple) and len(at.items) == 2 else (at, ZERO)
        found = None
        if not any(item.binders for item in (*breaks, *slopes)):
            if len(slopes) != len(breaks) + 1:
                raise self.fail("a piecewise-linear term has one slope more than breakpoints")
            points, rates = ([item.value for item in items] for items in (breaks, slopes))
            found = listed_pieces(points, rates, x, origin, self.here)
        elif len(breaks) == len(slopes) == 1:
            found = indexed_pieces(breaks[0], slopes[0], x, origin, self.here)
        if found is None:
            message = (
                "a piecewise-linear term is supported with two plain lists, or as "
                "`<<{k in 1..n - 1} b[k]; {k in 1..n} s[k]>>`"
            )
            raise self.fail(message, code="unsupported")
        self.is_general = True
        self.terms.append(found)
        return found.term

    def objective(
        self, sense: Token, name: Token, _alias: Any, binders: Any, body: Expr | None
    ) -> Declaration:
        body = body or Ref(TO_COME, span=self.here)
        return Declaration(cast(Kind, str(sense)), str(name), binders or (), body)

    def check(self, binders: Any, body: Expr) -> Declaration:
        return Declaration("check", "", binders or (), body)

    def claim(self, kind: Token, name: Token, binders: Any, body: Expr) -> Declaration:
        return Declaration(cast(Kind, str(kind)), str(name), binders or (), body)

    def indexing(self, entries: tuple[Expr, ...], condition: Expr | None) -> tuple[Binder, ...]:
        if all(isinstance(e, Tuple) or _is_constant(e) for e in entries):
            entries = (SetLiteral(entries, span=self.here),)
        binders = [binder_of(entry) or Binder((), entry, span=entry.span) for entry in entries]
        binders[-1] = replace(binders[-1], condition=condition)
        return tuple(binders)

    def braces(self, entries: tuple[Expr, ...], condition: Expr | None) -> Expr:
        if condition is None and not any(map(binder_of, entries)):
            return SetLiteral(entries)
        return Fold("setof", self.indexing(entries, condition), None)

    def fold(self, op: Token, binders: tuple[Binder, ...], body: Expr) -> Expr:
        return Fold(str(op), binders, body)

    def card(self, binders: tuple[Binder, ...]) -> Expr:
        return Call("card", (Fold("setof", binders, None, span=self.here),))

    def range(self, first: Expr, last: Expr, step: Expr | None) -> Expr:
        return Range(first, last, step)

    def ref(self, name: Token, subs: tuple[Expr, ...] | None, suffix: Token | None) -> Expr:
        if suffix:
            raise self.fail(f"the suffix `{suffix}` is not supported", code="unsupported")
        return Ref(str(name), subs or ())

    def call(self, name: Token, args: tuple[Expr, ...] | None) -> Expr:
        if name in ORDER_FUNCTIONS:
            least, most = ORDER_FUNCTIONS[name]
            if not least <= (count := len(args or ())) <= most:
                raise self.fail(f"{name} does not take {count} argument(s)", code="arity")
            return Call(str(name), args or ())
        if name in _REFUSED_FUNCTIONS:
            message = f"{_REFUSED_FUNCTIONS[name]} `{name}` is not supported"
            raise self.fail(message, code="unsupported")
        if name not in FUNCTIONS or name == "subsets":
            raise self.fail(f"there is no function {name}; a subscript is written {name}[...]")
        return Call(str(name), args or ())


def _is_constant(expr: Expr) -> bool:
    return not any(isinstance(n, Ref | Range | SetLiteral | Fold) for n in walk(expr))
