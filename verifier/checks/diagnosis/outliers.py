"""The numbers in a conflict that stand out from their table, as a mistyped one does."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from verifier.effort import efforts
from verifier.effort.budget import Budget
from verifier.kernel.admit import is_instance
from verifier.kernel.evaluate import Evaluator
from verifier.model.domains import domain_of
from verifier.model.families import family_of, key_of
from verifier.model.findings import InputError, Witness
from verifier.model.model import Model
from verifier.model.nodes import Between, Compare, Declaration, Node
from verifier.model.spelling import label_in
from verifier.model.values import Data, Key, Number, Value, is_number, label
from verifier.solvers.milp.backend import solve_matrix
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.matrix import Matrix

_FEWEST_PEERS = 3
_FACTOR = 3  # by which a number must lie outside the range of the others
_STRAYS = 20  # one in so many of the others may be mistyped too, so it is left out of that range
_TRIED, _SHOWN = 8, 3
_Slices = dict[Key, list[Number]]  # the finite values in order, by the pattern of their subscripts


@dataclass(frozen=True)
class _Number:
    """One entry of a `table`, in whose name `{}` stands for the subscripts of a slice.

    `replaced` gives the instance with another value in its place.
    """

    name: str
    table: str
    entries: Mapping[Key, Number]
    key: Key
    replaced: Callable[[Number], Matrix | None]


@dataclass(frozen=True)
class _Outlier:
    """It lies outside the `peers` by a `factor`. They are the other entries that `among` names."""

    number: _Number
    among: str
    peers: Sequence[Number]
    factor: float

    @property
    def usual(self) -> Number:
        return self.peers[(len(self.peers) - 1) // 2]

    @property
    def text(self) -> str:
        low, high = _shown(self.peers[0]), _shown(self.peers[-1])
        extent = f"are all {low}" if low == high else f"lie between {low} and {high}"
        value = _shown(self.number.entries[self.number.key])
        others = f"the other {len(self.peers):,} {self.among}"
        return f"{self.number.name} is {value}, which stands out: {others} {extent}"


def _shown(number: Number) -> str:
    return f"{float(number):.10g}"


def outlier_notes(conflict: Witness, budget: Budget) -> Iterator[str]:
    """A number is named only if the rows of the conflict can hold with a usual one in its place."""
    model, data = conflict.model, conflict.data
    numbers = _inputs(conflict) if model.inputs else _of_families(conflict, ground(model, data))
    found, slices = list[_Outlier](), dict[int, _Slices]()
    for number in numbers:
        budget.check()
        if (table := id(number.entries)) not in slices:
            slices[table] = _slices(number.entries)
        found += filter(None, [_outlier(number, slices[table])])
    shown = 0
    for outlier in sorted(found, key=lambda each: -each.factor)[:_TRIED]:
        matrix = outlier.number.replaced(outlier.usual) if shown < _SHOWN else None
        if matrix and _is_feasible(matrix.keeping(conflict.rows), budget):
            what = "the instance feasible" if _is_feasible(matrix, budget) else "this conflict gone"
            shown += 1
            yield f"{outlier.text}; with their median, {_shown(outlier.usual)}, HiGHS finds {what}"


def _is_feasible(matrix: Matrix, budget: Budget) -> bool:
    answer = solve_matrix(replace(matrix, costs={}), "HiGHS", budget.part(efforts.BRIEF))
    return answer.values is not None


def _slices(entries: Mapping[Key, Number]) -> _Slices:
    found: _Slices = defaultdict(list)
    for key, value in sorted(entries.items(), key=lambda entry: float(entry[1])):
        for pattern in _patterns(key) if math.isfinite(value) else ():
            found[pattern].append(value)
    return found


def _patterns(key: Key) -> list[Key]:
    """The whole table, and each slice that shares one subscript."""
    places = range(len(key) if key[1:] else 0)
    return [(), *(tuple(key[p] if p == at else "*" for p in places) for at in places)]


def _outlier(number: _Number, slices: _Slices) -> _Outlier | None:
    value = number.entries[number.key]
    low, high = sorted((float(value) / _FACTOR, float(value) * _FACTOR))
    for pattern in _patterns(number.key)[: None if "{}" in number.table else 1]:
        values = slices[pattern]
        near = bisect_left(values, high) - bisect_right(values, low)
        if math.isfinite(value) and near <= 2 * (len(values) // _STRAYS) + 1:
            (peers := list(values)).remove(value)
            if (factor := _factor(float(value), list(map(float, peers)))) >= _FACTOR:
                among = number.table.replace("{}", label("", pattern))
                return _Outlier(number, among, peers, factor)
    return None


def _factor(value: float, peers: list[float]) -> float:
    """How many times larger or smaller it is than all of them. Zeros often stand for no entry.

    Numbers that span a wide range themselves must be left behind by more.
    """
    if len(peers) < _FEWEST_PEERS or not math.isfinite(value):
        return 0
    strays = len(peers) // _STRAYS
    kept = peers[strays : len(peers) - strays]
    if not value:
        return _FACTOR if kept[0] > 0 or kept[-1] < 0 else 0
    sizes = sorted(abs(peer) for peer in kept if peer * value > 0)
    if not sizes:  # it alone has this sign
        return _FACTOR if sum(map(bool, kept)) >= _FEWEST_PEERS else 0
    if len(sizes) < _FEWEST_PEERS:
        return 0
    factor = max(abs(value) / sizes[-1], sizes[0] / abs(value))
    return factor if factor >= math.sqrt(sizes[-1] / sizes[0]) else 0


class _Reading(Evaluator):
    """It notes each entry that is read. Every decision is 0."""

    def __init__(self, model: Model, data: Data) -> None:
        super().__init__(model, data)
        self.read: dict[tuple[str, Key], None] = {}

    def lookup(self, declaration: Declaration, key: Key, node: Node) -> Value:
        is_new = (declaration.name, key) not in self.read
        self.read[declaration.name, key] = None
        if declaration.kind != "decision":
            return super().lookup(declaration, key, node)
        for _, bound in domain_of(declaration, self.model).bounds if is_new else ():
            self.value(bound, self.keys(declaration)[key])
        return 0


def _inputs(conflict: Witness) -> Iterator[_Number]:
    """Those that the rows read, also by way of definitions and the bounds of their variables."""
    model, data, rows = conflict.model, conflict.data, set(conflict.rows)
    reading = _Reading(model, data)
    for row in map(model.statement, dict.fromkeys(name for name, _ in conflict.rows)):
        formula = row.formula
        sides = (formula.left, formula.right) if isinstance(formula, Compare | Between) else ()
        middle = (formula.middle,) if isinstance(formula, Between) else ()
        for key, env in reading.each(row.binders, {}):
            for side in ((*sides, *middle) or (formula,)) if (row.name, key) in rows else ():
                reading.value(side, env)

    def replaced(name: str, key: Key, value: Number) -> Matrix | None:
        other = data | {name: data[name] | {key: value}}
        try:
            return ground(model, other) if is_instance(other, model) else None
        except InputError:
            return None

    tables = {name: t for name, t in data.items() if all(map(is_number, t.values()))}
    for name, key in reading.read:
        if key in tables.get(name, {}):
            title, among = label_in(model, name, key), f"values of {name}{{}}"
            yield _Number(title, among, tables[name], key, partial(replaced, name, key))


def _of_families(conflict: Witness, matrix: Matrix) -> list[_Number]:
    """An instance has no tables. The sides of a family's rows stand for one, and so do its
    coefficients of one family of variables, and the bounds of a family of variables.
    """
    model, blamed = conflict.model, set(conflict.rows)
    variables = {
        at: (family_of(d), key_of(d) or key, label(d.name, key))
        for d in model.decisions
        for key, at in matrix.columns[d.name].items()
    }
    statements = {row.name: row for row in model.constraints}
    wanted = {family_of(statements[name]) for name, _ in blamed}
    tables: dict[object, dict[Key, Number]] = defaultdict(dict)
    numbers, used = list[_Number](), set[int]()
    for position, block in enumerate(matrix.blocks):
        if not (row := statements.get(block.name)) or (family := family_of(row)) not in wanted:
            continue
        for at, (columns, values, lower, upper) in enumerate(block.rows()):
            key, name = key_of(row) or block.keys[at], label(block.name, block.keys[at])
            own: list[_Number] = []
            for sides in (("lower", "upper"),) if lower == upper else (("lower",), ("upper",)):
                table = tables[family, sides]
                table[key] = lower if "lower" in sides else upper
                change = partial(_with_entry, matrix, position, sides, at)
                own.append(
                    _Number(f"the constant of {name}", f"in {family}{{}}", table, key, change)
                )
            for entry, (column, value) in enumerate(
                zip(columns, values, strict=True), int(block.starts[at])
            ):
                if column in variables:
                    kind, subscripts, title = variables[column]
                    table = tables[family, kind, value > 0]
                    table[key + subscripts] = value
                    change = partial(_with_entry, matrix, position, ("values",), entry)
                    title, among = f"the coefficient of {title} in {name}", f"of {kind} in {family}"
                    own.append(_Number(title, among, table, key + subscripts, change))
            if (block.name, block.keys[at]) in blamed:
                numbers += own
                used.update(columns)
    for side in ("lower", "upper"):
        for column, (kind, key, title) in variables.items():
            table = tables[kind, side]
            table[key] = getattr(matrix, side)[column]
            if column in used:
                change = partial(_with_bound, matrix, side, column)
                numbers.append(
                    _Number(f"the {side} bound of {title}", f"of {kind}{{}}", table, key, change)
                )
    return numbers


def _with_entry(
    matrix: Matrix, position: int, fields: tuple[str, ...], at: int, value: Number
) -> Matrix:
    block, blocks = matrix.blocks[position], list(matrix.blocks)
    arrays = {name: getattr(block, name).copy() for name in fields}
    for array in arrays.values():
        array[at] = value
    blocks[position] = replace(block, **arrays)
    return replace(matrix, blocks=blocks)


def _with_bound(matrix: Matrix, side: str, column: int, value: Number) -> Matrix:
    bounds = {name: list(getattr(matrix, name)) for name in ("lower", "upper")}
    bounds[side][column] = float(value)
    return replace(matrix, lower=bounds["lower"], upper=bounds["upper"])
