"""Statements as LaTeX and MathML, in the order that they were written, with changes marked."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from itertools import pairwise

from verifier.model import nodes as n
from verifier.model.values import INFINITY, show
from verifier.printing import source
from verifier.printing.latex import latex_text

_LATEX = {
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "∈": r"\in", "∉": r"\notin", "⊆": r"\subseteq",
    "⊈": r"\not\subseteq", "−": "-", "·": r"\cdot", "×": r"\times", "∪": r"\cup", "∩": r"\cap",
    "∖": r"\setminus", "△": r"\triangle", "∧": r"\wedge", "∨": r"\vee", "⇒": r"\Rightarrow",
    "¬": r"\neg", "∀": r"\forall", "∃": r"\exists", "∑": r"\sum", "∏": r"\prod", "⋃": r"\bigcup",
    "∞": r"\infty", "…": r"\ldots", "{": r"\{", "}": r"\}", "&": r"\&", "∅": r"\emptyset",
    "∣": r"\mid",
}  # fmt: skip
_SIGNS = {
    "<=": "≤", ">=": "≥", "!=": "≠", "in": "∈", "not in": "∉", "subset": "⊆", "not subset": "⊈",
    "*": "·", "cross": "×", "union": "∪", "inter": "∩", "diff": "∖", "symdiff": "△", "and": "∧",
    "or": "∨", "implies": "⇒",
}  # fmt: skip
_FOLDS = {"sum": "∑", "prod": "∏", "union": "⋃", "forall": "∀", "exists": "∃"}
_BREAKS = frozenset("≤≥=+−∧∨⇒")


@dataclass(eq=False)
class Mark:
    """One sign of a formula. `kind` is `mi`, `mn`, `mo`, `mtext` or `fence`."""

    kind: str
    text: str
    below: "Row | None" = None
    above: "Row | None" = None
    changed: bool = False


Row = list[Mark]


@dataclass(frozen=True)
class Formula:
    """`quantifier` is set on a line of its own."""

    body: Row
    quantifier: Row


def formula(statement: n.Declaration) -> Formula:
    name, body = statement.name, statement.body
    over = [_op("∀"), *_binders(statement.binders)] if statement.binders else []
    if statement.kind in n.OBJECTIVES:
        return Formula([_word(statement.kind[:3]), *_expr(statement.formula)], [])
    if statement.kind == "index":
        return Formula([*_name(name), _op("∈"), *_expr(statement.formula, source.UNION)], [])
    if statement.kind not in n.QUANTITIES:
        return Formula(_expr(statement.formula), over)
    subs: list[list[n.Expr]] = [
        [n.Ref(i) for i in b.names] or [b.over or n.ZERO] for b in statement.binders
    ]
    row = _expr(n.Ref(name, tuple(sub for group in subs for sub in group)))
    for position, condition in enumerate(statement.conditions):
        row += [_op(",")] * bool(position) + [
            _op(condition.op),
            *(_expr(condition.operand, source.UNION) if condition.operand else ()),
        ]
    if body:
        row += [_op(":=") if statement.kind == "local" else _word("default"), *_expr(body)]
    elif statement.is_set and not statement.conditions:
        row.append(_word("is a finite set"))
    return Formula(row, over if all(binder.names for binder in statement.binders) else [])


def _op(text: str) -> Mark:
    text = _SIGNS.get(text, text)
    return _word(text) if text.isalpha() else Mark("mo", text)


def _word(text: str) -> Mark:
    return Mark("mtext", text)


def _fenced(opener: str, row: Row, closer: str) -> Row:
    return [Mark("fence", opener), *row, Mark("fence", closer)]


def _joined(rows: Iterable[Row], sign: str = ",") -> Row:
    return [
        mark for position, row in enumerate(rows) for mark in [_op(sign)] * bool(position) + row
    ]


def _name(name: str, subs: Iterable[Row] = ()) -> Row:
    """`j_1` has a subscript of its own."""
    if short := re.fullmatch(r"(\w)_([A-Za-z0-9]{1,3})", name):
        name, subs = short[1], [[Mark("mn" if short[2].isdigit() else "mi", short[2])], *subs]
    return [Mark("mi", name, _joined(subs) or None)]


def _binders(binders: tuple[n.Binder, ...]) -> Row:
    rows = []
    for binder in binders:
        pattern = _joined(map(_expr, binder.pattern))
        row = _fenced("(", pattern, ")") if len(binder.pattern) > 1 and not binder.bare else pattern
        if isinstance(binder.over, n.Call) and binder.universe:
            row = [*row, _op("⊆"), *_expr(binder.universe, source.UNION)]
            for size in binder.over.args[1:]:
                row += [
                    _op(","),
                    *_expr(n.Call("card", binder.pattern)),
                    _op("="),
                    *_expr(size, source.UNION),
                ]
        elif binder.over and not binder.bare:
            row += [_op("∈")] * bool(row) + _expr(binder.over, source.UNION)
        match binder.condition:
            case n.Compare(_, n.Ref(name, ())) if binder.bare and binder.names == (name,):
                row = _expr(binder.condition)
            case n.Logic("and", items):
                row += [_op(":"), *_joined(_expr(item, source.NOT) for item in items)]
            case n.Expr() as condition:
                row += [_op(":"), *_expr(condition)]
        rows.append(row)
    # `j, w ∈ W` would say that j is in W too.
    is_mixed = any(first.bare and not second.bare for first, second in pairwise(binders))
    return _joined(rows, ";" if is_mixed or any(binder.condition for binder in binders) else ",")


def _expr(expr: n.Expr, at_least: int = source.OPEN) -> Row:
    return _fenced("(", _bare(expr), ")") if source.level(expr) < at_least else _bare(expr)


def _bare(expr: n.Expr) -> Row:
    match expr:
        case n.Num(value):
            return [Mark("mi", "∞") if value == INFINITY else Mark("mn", show(value))]
        case n.Sym(text):
            return [Mark("mn", text)]
        case n.Bind(name):
            return _name(name)
        case n.Ref(name, subs):
            return _name(name, map(_expr, subs))
        case n.Tuple(items):
            return _fenced("(", _joined(map(_expr, items)), ")")
        case n.Neg(operand):
            return [_op("−"), *_expr(operand, source.SIGNED)]
        case n.Add(terms):
            rows = (
                ([_op("+")] if at and not isinstance(t, n.Neg) else []) + _expr(t, source.SIGNED)
                for at, t in enumerate(terms)
            )
            return [mark for row in rows for mark in row]
        case n.Binary("^", left, right):
            *base, last = _expr(left, source.ATOM)
            return [*base, Mark(last.kind, last.text, last.below, _expr(right))]
        case n.Binary(op, left, right):
            return [*_expr(left, source.LEVELS[op]), _op(op), *_expr(right, source.LEVELS[op] + 1)]
        case n.Compare(op, left, right):
            return _joined((_expr(side, source.UNION) for side in (left, right)), op)
        case n.Between(op, left, middle, right):
            return _joined((_expr(side, source.UNION) for side in (left, middle, right)), op)
        case n.Not(operand):
            return [_op("¬"), *_expr(operand, source.ATOM)]
        case n.Logic(op, items):
            return _joined((_expr(item, source.LEVELS[op] + 1) for item in items), op)
        case n.If(condition, then, otherwise):
            rest = [_word("else"), *_expr(otherwise)] if otherwise else []
            return [_word("if"), *_expr(condition), _word("then"), *_expr(then), *rest]
        case n.SetLiteral(items):
            return _fenced("{", _joined(map(_expr, items)), "}") if items else [Mark("mi", "∅")]
        case n.Range(first, last, step):
            second = (
                [n.Add((first, step))]
                if step
                else [n.Num(first.value + 1)]
                if isinstance(first, n.Num) and not last
                else []
            )
            parts = [
                *map(_expr, [first, *second]),
                [Mark("mi", "…")],
                *([_expr(last)] if last else []),
            ]
            return _fenced("{", _joined(parts), "}")
        case n.Interval(low, high, low_open, high_open):
            return _fenced(
                "(" if low_open else "[",
                _joined(map(_expr, (low, high))),
                ")" if high_open else "]",
            )
        case n.Call("card", (members,)):
            return _fenced("|", _expr(members), "|")
        case n.Call("acyclic", (arcs,)):
            return [*_expr(arcs), _word("is acyclic")]
        case n.Call(function, args):
            return [Mark("mn", function), *_fenced("(", _joined(map(_expr, args)), ")")]
        case n.Fold("setof", binders, body):
            return _fenced("{", ([*_expr(body), _op("∣")] if body else []) + _binders(binders), "}")
        case n.Fold("forall" | "exists" as op, binders, n.Expr() as body):
            return [_op(_FOLDS[op]), *_binders(binders), _op(":"), *_expr(body)]
    assert isinstance(expr, n.Fold) and expr.body
    return [
        Mark("mo", _FOLDS.get(expr.op, expr.op), _binders(expr.binders)),
        *_expr(expr.body, source.SIGNED),
    ]


def latex(row: Row) -> str:
    """Changed signs are red and bold, since an underlined + reads as ±.

    This needs `amsmath`, and `color` or `xcolor`.
    """
    return " ".join(map(_latex_mark, row))


def _latex_mark(mark: Mark) -> str:
    if mark.kind == "mtext":
        text = rf"\text{{ {latex_text(mark.text)} }}"
    elif mark.kind in ("mo", "fence") or mark.text in ("∞", "…", "∅"):
        text = _LATEX.get(mark.text, "\\" * mark.text.isalpha() + mark.text)
    elif re.fullmatch(r"[A-Za-z0-9_./']+", mark.text):
        plain = (len(mark.text) == 1 and mark.kind == "mi") or re.fullmatch(r"[0-9./]+", mark.text)
        text = mark.text.replace("_", r"\_")
        text = text if plain else rf"\{'mathit' if mark.kind == 'mi' else 'mathrm'}{{{text}}}"
    else:
        text = rf"\text{{{latex_text(mark.text)}}}"
    if mark.changed:
        role = (
            "mathop"
            if mark.below and mark.kind == "mo"
            else "mathord"
            if mark.kind != "mo"
            else "mathpunct"
            if mark.text in ",;"
            else "mathbin"
        )
        # `\color` ends after its group, which must not come between an operator and its limits.
        text = rf"\{role}{{{{\color{{red}}\boldsymbol{{{text}}}}}}}" + r"\limits" * (
            role == "mathop"
        )
    return text + "".join(
        f"{sign}{{{latex(row)}}}" for sign, row in (("_", mark.below), ("^", mark.above)) if row
    )


def mathml(row: Row) -> str:
    """Several `math` elements, so that a long formula can wrap before an operator."""
    pieces: list[Row] = []
    for mark in row:
        if (
            not pieces
            or (mark.kind == "mo" and mark.text in _BREAKS)
            or pieces[-1][-1].text in (",", ";")
        ):
            pieces.append([])
        pieces[-1].append(mark)
    return "<wbr>".join(
        f'<math displaystyle="true">{"<mi></mi>" * bool(at)}{_mathml_row(piece)}</math>'
        for at, piece in enumerate(pieces)
    )


def _mathml_row(row: Row) -> str:
    return "".join(map(_mathml_mark, row))


def _mathml_mark(mark: Mark) -> str:
    tag, attributes = (
        ("mo", ' stretchy="false"')
        if mark.kind == "fence"
        else (mark.kind, ' form="infix"' * (mark.text in _BREAKS))
    )
    padding = "\u00a0" * (mark.kind == "mtext")
    attributes += ' class="changed"' * mark.changed
    text = f"<{tag}{attributes}>{padding}{escape(mark.text)}{padding}</{tag}>"
    for row, tag in ((mark.below, "munder" if mark.kind == "mo" else "msub"), (mark.above, "msup")):
        text = f"<{tag}>{text}<mrow>{_mathml_row(row)}</mrow></{tag}>" if row else text
    return text
