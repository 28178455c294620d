"""`.lp` and `.mps` instances, read by HiGHS and turned into a model without inputs."""

import re
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any

from verifier.findings import refusal
from verifier.reading.text import SIGNS
from verifier.tree.model import Model
from verifier.tree.nodes import (
    ZERO,
    Add,
    Between,
    Binary,
    Compare,
    Condition,
    Declaration,
    Expr,
    Interval,
    Neg,
    Num,
    Ref,
)
from verifier.tree.source import Source, Span
from verifier.tree.values import INFINITY, tidy


def read_matrix_file(source: Source, suffix: str) -> Model:
    import highspy  # loads NumPy, which most commands do without

    start = Span(source, 0, 0)
    last = "ENDATA" if suffix == ".mps" else "End"
    text = source.text.translate(str.maketrans(SIGNS)).replace("\r", "")
    if not re.search(rf"(?im)^\s*{last}\b", text):
        end = Span(source, len(source.text.rstrip()), len(source.text.rstrip()))
        raise refusal("syntax", f"there is no `{last}` line: is the file cut off?", end)
    _refuse_decimal_commas(source)
    highs: Any = highspy.Highs()
    highs.setOptionValue("log_to_console", False)
    with tempfile.TemporaryDirectory() as folder:
        copy, log = Path(folder, "model" + suffix), Path(folder, "log")
        copy.write_text(text, encoding="utf-8")
        highs.setOptionValue("log_file", str(log))
        status = highs.readModel(str(copy))
        highs.setOptionValue("log_file", "")
        complaints = re.findall(r"(?:ERROR|WARNING):\s*(.*)", log.read_text(errors="replace"))
        complaints = [line.replace(str(copy), source.name) for line in complaints]
    lost = [
        line for line in complaints if re.search(r"not defined|ignored|duplicate|same name", line)
    ]
    if status == highspy.HighsStatus.kError or lost or not highs.getNumCol():
        cause = "; ".join(lost or complaints) or "it finds no variables"
        raise refusal("syntax", f"HiGHS cannot read this {suffix} file: {cause}", start)
    lp = highs.getLp()
    kinds = [int(kind) for kind in lp.integrality_] or [0] * lp.num_col_
    if highs.getHessianNumNz() or max(kinds) > 1:
        what = "semi-continuous variables" if max(kinds) > 1 else "a quadratic objective"
        raise refusal("unsupported", f"the file has {what}, which is not supported", start)
    maximises = lp.sense_ == highspy.ObjSense.kMaximize
    return Model(source.name, tuple(_declarations(lp, kinds, maximises, source)))


def _refuse_decimal_commas(source: Source) -> None:
    """HiGHS would read `1,5` as 1, or as 1 times a variable called `,5`."""
    code = re.sub(r"(?m)^\*.*|\\.*", lambda comment: " " * len(comment[0]), source.text)
    if comma := re.search(r"(?<![^\s=<>:+-])[0-9]+,[0-9]+(?!\S*[])])", code):
        message = f"{comma[0]} has a comma, and this format needs a decimal point"
        raise refusal("syntax", message, Span(source, *comma.span()))


def _declarations(lp: Any, kinds: list[int], maximises: bool, source: Source) -> list[Declaration]:
    places: dict[str, Span] = {}
    for word in re.finditer(r"[^\s:]+", source.text):
        places.setdefault(word[0], Span(source, *word.span()))
    start = Span(source, 0, 0)
    columns = list(lp.col_names_)
    found = []
    for name, low, high, kind in zip(columns, lp.col_lower_, lp.col_upper_, kinds, strict=True):
        domain = (Condition("in", Interval(_number(low), _number(high))),)
        domain += (Condition("integer"),) * kind
        found.append(Declaration("decision", name, conditions=domain, span=places.get(name, start)))
    rows: list[list[tuple[float, str]]] = [[] for _ in range(lp.num_row_)]
    starts, indices, values = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    for column, name in enumerate(columns):
        for entry in range(starts[column], starts[column + 1]):
            rows[indices[entry]].append((values[entry], name))
    names, taken = list(lp.row_names_), set(columns)
    for row, (low, high) in enumerate(zip(lp.row_lower_, lp.row_upper_, strict=True)):
        name = names[row] if row < len(names) and names[row] else f"row_{row + 1}"
        span = places.get(name, start)
        while name in taken:
            name += "_row"
        taken.add(name)
        if (low, high) != (-INFINITY, INFINITY):
            found.append(
                Declaration("constraint", name, (), _row(low, _sum(rows[row]), high), span=span)
            )
    costs = [(cost, name) for cost, name in zip(lp.col_cost_, columns, strict=True) if cost]
    objective = _sum(costs, lp.offset_)
    return [
        *found,
        Declaration("maximize" if maximises else "minimize", "", (), objective, span=start),
    ]


def _number(value: float) -> Expr:
    size = abs(float(value))
    number = Num(size if size == INFINITY else tidy(Fraction(repr(size))))
    return Neg(number) if value < 0 else number


def _sum(entries: list[tuple[float, str]], constant: float = 0) -> Expr:
    terms: list[Expr] = []
    for value, name in entries:
        term = Ref(name) if abs(value) == 1 else Binary("*", _number(abs(value)), Ref(name))
        terms.append(Neg(term) if value < 0 else term)
    terms += [_number(constant)] if constant else []
    return Add(tuple(terms)) if len(terms) > 1 else terms[0] if terms else ZERO


def _row(low: float, middle: Expr, high: float) -> Expr:
    if low == high:
        return Compare("=", middle, _number(low))
    if low == -INFINITY:
        return Compare("<=", middle, _number(high))
    if high == INFINITY:
        return Compare(">=", middle, _number(low))
    return Between("<=", _number(low), middle, _number(high))
