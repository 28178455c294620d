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

Terms = list[tuple[float, str]]
Column = tuple[str, float, float, bool]  # name, bounds, and whether it is integer
Row = tuple[str, float, Terms, float]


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
    return instance_model(source.name, *_parts(lp, kinds), maximises, source)


def _refuse_decimal_commas(source: Source) -> None:
    """HiGHS would read `1,5` as 1, or as 1 times a variable called `,5`."""
    code = re.sub(r"(?m)^\*.*|\\.*", lambda comment: " " * len(comment[0]), source.text)
    if comma := re.search(r"(?<![^\s=<>:+-])[0-9]+,[0-9]+(?!\S*[])])", code):
        message = f"{comma[0]} has a comma, and this format needs a decimal point"
        raise refusal("syntax", message, Span(source, *comma.span()))


def _parts(lp: Any, kinds: list[int]) -> tuple[list[Column], list[Row], Terms, float]:
    names, row_names = list(lp.col_names_), list(lp.row_names_)
    terms: list[Terms] = [[] for _ in range(lp.num_row_)]
    starts, indices, values = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    for column, name in enumerate(names):
        for entry in range(starts[column], starts[column + 1]):
            terms[indices[entry]].append((values[entry], name))
    row_names += [""] * (len(terms) - len(row_names))
    columns = list(zip(names, lp.col_lower_, lp.col_upper_, map(bool, kinds), strict=True))
    rows = list(zip(row_names, lp.row_lower_, terms, lp.row_upper_, strict=True))
    return columns, rows, list(zip(lp.col_cost_, names, strict=True)), lp.offset_


def instance_model(
    name: str,
    columns: list[Column],
    rows: list[Row],
    costs: Terms,
    offset: float,
    maximises: bool,
    text: Source | None = None,
) -> Model:
    """A model without inputs. Statements are placed where `text` first mentions their names."""
    source = text or Source(name, "")
    places: dict[str, Span] = {}
    for word in re.finditer(r"[^\s:]+", source.text):
        places.setdefault(word[0], Span(source, *word.span()))
    start, found = Span(source, 0, 0), []
    for column, low, high, whole in columns:
        domain = (
            Condition("in", Interval(_number(low), _number(high))),
            *[Condition("integer")] * whole,
        )
        found.append(
            Declaration("decision", column, conditions=domain, span=places.get(column, start))
        )
    taken = {column for column, *_ in columns}
    for position, (row, low, terms, high) in enumerate(rows, 1):
        span, row = places.get(row, start), row or f"row_{position}"
        while row in taken:
            row += "_row"
        taken.add(row)
        if (low, high) != (-INFINITY, INFINITY):
            found.append(
                Declaration("constraint", row, (), _row(low, _sum(terms), high), span=span)
            )
    objective = _sum([(cost, column) for cost, column in costs if cost], offset)
    return Model(
        name,
        (
            *found,
            Declaration("maximize" if maximises else "minimize", "", (), objective, span=start),
        ),
    )


def _number(value: float) -> Expr:
    size = abs(float(value))
    number = Num(size if size == INFINITY else tidy(Fraction(repr(size))))
    return Neg(number) if value < 0 else number


def _sum(entries: Terms, constant: float = 0) -> Expr:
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
