"""Writing a matrix as a CPLEX LP or a free MPS file."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from verifier.model.findings import InputError, refusal
from verifier.model.values import INFINITY, Atom, Key, label, parse_number, show
from verifier.readers.lp_mps.mps import SECTIONS
from verifier.readers.lp_mps.program import HUGE
from verifier.solvers.milp.indicators import with_big_m
from verifier.solvers.milp.matrix import Block, Matrix

_NAME_LENGTH = 200
_TERMS_PER_LINE = 8
_KEYWORD = re.compile(
    r"(?i)e\d*|inf.*|nan.*|free|st|s|subject|such|end|bounds?|bin(ary|aries)?|gen(erals?)?"
    r"|int(egers?)?|semis?|sos\d?|(min|max)(imi[sz]e|imum)?|obj|one|rhs|marker"
)
_HEADINGS = {*SECTIONS, "LAZY", "USER", "PWL", "SCENARIO", "CONSTANT"}  # only as whole names
_TINY, _LARGE = 1e-9, 1e15  # HiGHS ignores a coefficient up to the one, and refuses the other


def _escaped(text: str) -> str:
    """Only letters, digits and `_` stand for themselves, so different names stay different."""
    return re.sub(r"[^A-Za-z0-9_]", lambda match: f"#{ord(match[0]):x}.", text)


@lru_cache(maxsize=2**16, typed=True)
def _subscript(part: Atom) -> str:
    """Text that reads like a number is quoted, to tell it from that number."""
    text = _escaped(show(part))
    if isinstance(part, str) and (parse_number(part) is not None or part.endswith("infinity")):
        return f"'{text}'"
    return text


def _names(name: str, keys: Iterable[Key], first: int) -> list[str]:
    stem = _escaped(name)
    if not stem[:1].isalpha() or _KEYWORD.fullmatch(stem):
        stem = "_" + stem
    alone = "_" + stem if stem.upper() in _HEADINGS else stem
    names = [f"{stem}({','.join(map(_subscript, key))})" if key else alone for key in keys]
    return [
        n if len(n) <= _NAME_LENGTH else f"{n[:100]}~{first + at}" for at, n in enumerate(names)
    ]


def _column_names(matrix: Matrix) -> list[str]:
    names: list[str] = []
    for name, keys in matrix.columns.items():
        names += _names(name, keys, len(names))
    return names + [f"aux.{at}" for at in range(1, len(matrix.lower) - len(names) + 1)]


def _without_indicators(matrix: Matrix) -> Matrix:
    """Readers share no form for them, so each becomes a big-M row."""
    matrix = with_big_m(matrix, INFINITY)
    if not matrix.indicators:
        return matrix
    row = matrix.indicators[0]
    message = f"{label(row.name, row.key)} has no linear form, since its decisions lack bounds"
    raise refusal("unsupported", message, hint="declare bounds for them, or export to .smt2")


def _named_blocks(matrix: Matrix) -> Iterator[tuple[Block, list[str]]]:
    """Where a constraint has several rows for one subscript, the later ones end in `~r2` etc."""
    count, blocks = 0, Counter(block.name for block in matrix.blocks)
    seen: Counter[str] = Counter()
    for block in matrix.blocks:
        names = _names(block.name, block.keys, count)
        count += len(names)
        if blocks[block.name] > 1 or len(set(names)) < len(names):
            for at, name in enumerate(names):
                seen[name] += 1
                if seen[name] > 1:
                    names[at] = f"{name}~r{seen[name]}"
        yield block, names


def _require_finite_sides(matrix: Matrix) -> None:
    """Neither format can say that a row or a column must be infinite."""
    for block in matrix.blocks:
        for at in np.flatnonzero(np.isposinf(block.lower) | np.isneginf(block.upper)):
            raise _infinite(block.name, block.keys[at])
    if INFINITY in matrix.lower or -INFINITY in matrix.upper:
        for name, positions in matrix.columns.items():
            for key, column in positions.items():
                if matrix.lower[column] == INFINITY or matrix.upper[column] == -INFINITY:
                    raise _infinite(name, key)


def _infinite(name: str, key: Key) -> InputError:
    message = f"{label(name, key)} is required to be infinite, which this format cannot say"
    return refusal("unsupported", message)


def _warnings(matrix: Matrix) -> Iterator[str]:
    """Comments on the numbers that readers do not take as they are written."""
    sides = [np.array(matrix.lower), np.array(matrix.upper)]
    sides += [side for block in matrix.blocks for side in (block.lower, block.upper)]
    if any((np.isfinite(side) & (np.abs(side) >= float(HUGE))).any() for side in sides):
        yield "Warning: many readers take the bounds and right-hand sides from 1e20 for infinite."
    sizes = (np.abs(block.values) for block in matrix.blocks)
    if any((((size > 0) & (size <= _TINY)) | (size >= _LARGE)).any() for size in sizes):
        yield "Warning: HiGHS ignores the coefficients up to 1e-9, and refuses those from 1e15."


@lru_cache(maxsize=2**16)
def _number(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)


def _signed(value: float) -> str:
    return f" {'-' if value < 0 else '+'} " + (f"{_number(abs(value))} " if abs(value) != 1 else "")


def _sides(low: float, high: float) -> list[tuple[str, str, float]]:
    """Name suffix, relation and right-hand side of the rows that say `low <= row <= high`."""
    if low == high:
        return [("", "=", low)]
    sides = [(op, side) for op, side in ((">=", low), ("<=", high)) if abs(side) != INFINITY]
    return [("~u" * position, op, side) for position, (op, side) in enumerate(sides)]


def lp_text(matrix: Matrix) -> Iterator[str]:
    """The file in pieces. The column `one` is fixed at 1 and carries the constants."""
    matrix = _without_indicators(matrix)
    _require_finite_sides(matrix)
    yield "".join(f"\\ {warning}\n" for warning in _warnings(matrix))
    names = _column_names(matrix)
    name_array = np.array(names, dtype=object)
    costs = [_signed(cost) + names[column] for column, cost in matrix.costs.items()]
    needs_one = bool(matrix.offset or not costs or not matrix.row_count)
    costs += [_signed(matrix.offset) + "one"] * needs_one
    yield ("Minimize" if matrix.sign > 0 else "Maximize") + "\n obj:" + _wrapped(costs)
    yield "\nSubject To\n"
    written = False
    for block, row_names in _named_blocks(matrix):
        distinct, which = np.unique(block.values, return_inverse=True)
        factors = np.array([_signed(value) for value in distinct.tolist()], dtype=object)
        terms = (factors[which] + name_array[block.columns]).tolist()
        starts, lines = block.starts.tolist(), []
        ends: dict[tuple[float, float], list[tuple[str, str]]] = {}
        bounds = zip(block.lower.tolist(), block.upper.tolist(), strict=True)
        for name, start, end, bound in zip(row_names, starts, starts[1:], bounds, strict=False):
            if bound not in ends:
                ends[bound] = [(s, f" {op} {_number(side)}\n") for s, op, side in _sides(*bound)]
            needs_one = needs_one or start == end
            body = _wrapped(terms[start:end]) or " 0 one"
            for suffix, ending in ends[bound]:
                lines.append(f" {name}{suffix}:{body}{ending}")
        written = written or bool(lines)
        yield "".join(lines)
    if not written:
        needs_one = True
        yield " one_row: one = 1\n"
    yield "Bounds\n" + " one = 1\n" * needs_one
    columns = range(len(names))
    for column in columns:
        low, high = (
            _number(x) if abs(x) != INFINITY else f"{x:+}" for x in _bounds(matrix, column)
        )
        yield f" {low} <= {names[column]} <= {high}\n"
    if whole := [f" {names[column]}" for column in columns if matrix.integer[column]]:
        yield "Generals\n" + _wrapped(whole) + "\n"
    yield "End\n"


def _wrapped(terms: list[str]) -> str:
    if len(terms) <= _TERMS_PER_LINE:
        return "".join(terms)
    step = _TERMS_PER_LINE
    return "\n".join(["".join(terms[at : at + step]) for at in range(0, len(terms), step)])


def _bounds(matrix: Matrix, column: int) -> tuple[float, float]:
    """GLPK wants whole bounds on an integer column."""
    low, high = float(matrix.lower[column]), float(matrix.upper[column])
    if matrix.integer[column]:
        low = float(math.ceil(low)) if math.isfinite(low) else low
        high = float(math.floor(high)) if math.isfinite(high) else high
    return low, high


def mps_text(matrix: Matrix) -> Iterator[str]:
    """The file in pieces. A maximisation has an OBJSENSE section, which GLPK does not read."""
    matrix = _without_indicators(matrix)
    _require_finite_sides(matrix)
    yield "".join(f"* {warning}\n" for warning in _warnings(matrix))
    names = _column_names(matrix)
    entries: list[list[str]] = [[] for _ in names]
    for column, cost in matrix.costs.items():
        entries[column].append(f"obj {_number(cost)}")
    yield "NAME model\n" + "OBJSENSE\n MAX\n" * (matrix.sign < 0) + "ROWS\n N obj\n"
    right_sides = []
    for block, row_names in _named_blocks(matrix):
        for name, (used, values, low, high) in zip(row_names, block.rows(), strict=True):
            for suffix, op, side in _sides(low, high):
                yield f" {'E' if op == '=' else 'G' if op == '>=' else 'L'} {name}{suffix}\n"
                if side:
                    right_sides.append(f" RHS {name}{suffix} {_number(side)}\n")
                for column, value in zip(used, values, strict=True):
                    entries[column].append(f"{name}{suffix} {_number(value)}")
    yield "COLUMNS\n"
    columns = range(len(names))
    for column in columns:
        lines = "".join(f" {names[column]} {entry}\n" for entry in entries[column] or ["obj 0"])
        marked = f" MARKER 'MARKER' 'INTORG'\n{lines} MARKER 'MARKER' 'INTEND'\n"
        yield marked if matrix.integer[column] else lines
    needs_one = bool(matrix.offset or not names)
    yield f" one obj {_number(matrix.offset)}\n" * needs_one
    yield "RHS\n" + "".join(right_sides) + "BOUNDS\n" + " FX BOUND one 1\n" * needs_one
    for column in columns:
        name, (low, high) = names[column], _bounds(matrix, column)
        yield f" MI BOUND {name}\n" if low == -INFINITY else f" LO BOUND {name} {_number(low)}\n"
        yield f" PL BOUND {name}\n" if high == INFINITY else f" UP BOUND {name} {_number(high)}\n"
    yield "ENDATA\n"
