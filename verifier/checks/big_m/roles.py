"""Whether the coefficient of a switch is a big-M or a capacity.

Raising either may improve the optimum, so no solver can tell them apart. The way in which the model
uses the number can: a capacity is a fact of its own, and a big-M is made up or borrowed.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from verifier.analysis.bounds import bounded_decision
from verifier.analysis.switches import BigM
from verifier.model import nodes as n
from verifier.model.domains import domain_of, literal
from verifier.model.model import Model
from verifier.model.rewrite import substituted
from verifier.model.values import Number, is_whole
from verifier.model.walk import children, map_children, walk

_BIG_NAME = re.compile(r"(?i)(big|large|huge)_?(m|n|num|number|value)?(_\w+|\d+)?|m_?(big|large)")
_LETTER_M = re.compile(r"MM?\d*")
_LIMIT_NAME = re.compile(r"(?i)capa[cz]|kapa|(^|_)cap(_|\d*$)")
_ROUND = re.compile(r"100+|99+")


@dataclass(frozen=True)
class Suspect:
    """A row whose M may be too small. Unless it is `sure`, M may be a capacity.

    `why` gives the evidence. M `follows_data` if it is a formula that should suit other instances
    too. In `min(cap, total)`, `kept` has the capacities and `part` the rest. It is `named` if the
    user calls it a big-M.
    """

    row: BigM
    sure: bool
    why: str
    follows_data: bool
    part: n.Expr
    kept: tuple[n.Expr, ...]
    named: bool

    def raised(self, amount: Number) -> n.Declaration:
        if not self.kept:
            return self.row.raised(n.Num(amount))
        larger = n.Call("min", (*self.kept, n.Add((self.part, n.Num(amount)))))
        return self.row.raised(n.Add((larger, n.Neg(self.row.big))))


@dataclass(frozen=True)
class _Role:
    kind: Literal["big-M", "unclear", "capacity"]
    why: str = ""


_CAPACITY = _Role("capacity")
_NAMED = _Role("big-M", "its name says so")


class Roles:
    """`rows` are all the switched rows of the model."""

    def __init__(self, model: Model, rows: Sequence[BigM]) -> None:
        self.model, self.rows = model, rows

    def suspect(self, row: BigM) -> Suspect | None:
        if not row.gate:
            return None
        big, kept = self._inlined(row.big), list[n.Expr]()
        if isinstance(big, n.Call) and big.function == "min":
            args = row.big.args if isinstance(row.big, n.Call) else big.args
            roles = {part: self._of_value(row, self._inlined(part)) for part in args}
            parts = [part for part, role in roles.items() if role.kind == "big-M"]
            if not parts:
                return None
            kept = [part for part in args if part not in parts]
            big, role = n.Call("min", tuple(parts)) if parts[1:] else parts[0], roles[parts[0]]
        else:
            role = self._of_name(row) or self._of_value(row, big)
        if role.kind == "capacity":
            return None
        inputs = self._inputs(big)
        follows = bool(inputs) and not inputs & self._own
        sure = role.kind == "big-M"
        return Suspect(row, sure, role.why, follows, big, tuple(kept), named=role is _NAMED)

    def _of_name(self, row: BigM) -> _Role | None:
        if not isinstance(row.big, n.Ref):
            return None
        if _BIG_NAME.fullmatch(row.big.name):
            return _NAMED
        if not _LETTER_M.fullmatch(row.big.name) or self._orders(row):
            return None
        if row.weighted or (row.big.subs and self.model.quantities[row.big.name].kind == "input"):
            return _Role("unclear")
        return _NAMED

    def _of_value(self, row: BigM, big: n.Expr) -> _Role:
        inputs = self._inputs(big)
        if self._orders(row):
            return _Role("big-M", "the row puts one decision after another only if it is chosen")
        if inputs and (inputs & self._own or row.weighted):
            return _CAPACITY
        if any(map(self._is_total, walk(big))):
            if any(map(_takes_a_part, walk(big))):
                return _Role("unclear")
            return _Role("big-M", "it is worked out from data that the model uses otherwise")
        if not inputs:
            return self._of_number(row, literal(big))
        if not isinstance(big, n.Ref):
            return _CAPACITY
        if big.subs and big.name in self._balanced_against(row):
            return _Role("big-M", f"{big.name} is a term of a balance, and no limit")
        if bounded := sorted(self._bounded_by(big.name) - self._switched):
            kind: Literal["big-M", "unclear"] = "big-M" if self._either_or(row) else "unclear"
            return _Role(kind, f"{big.name} is the bound of another decision, {bounded[0]}")
        return _CAPACITY

    def _of_number(self, row: BigM, number: Number | None) -> _Role:
        """Where a model has no inputs, its capacities are bare numbers too."""
        is_round = number is not None and bool(_ROUND.fullmatch(str(number)))
        if is_round and self.model.inputs and not row.allowance:
            if _LIMIT_NAME.search(row.constraint.name):
                return _Role("unclear")
            return _Role("big-M", "it is a round number in a model that takes data")
        match row.demand:
            case n.Ref(name) if row.supply == n.ZERO and self._has_two_limits(name):
                return _Role("big-M", f"{name} has a larger declared bound")
        plain = not (row.two_sided or row.allowance or row.gap)
        return _Role("unclear") if is_round or plain else _CAPACITY

    def _has_two_limits(self, name: str) -> bool:
        """A declared bound leaves no job for a capacity, unless the switch also sets a least
        value, or the rows of a model without inputs each have a number of their own.
        """
        decision = self.model.quantities.get(name)
        if not decision or not domain_of(decision, self.model).side("<="):
            return False
        return name not in self._with_a_floor and (bool(self.model.inputs) or self._one_value)

    @cached_property
    def _with_a_floor(self) -> set[str]:
        return {name for row in self.rows if row.ones and not row.gate for name in row.others}

    @cached_property
    def _one_value(self) -> bool:
        return len({row.big for row in self.rows if row.gate and row.supply == n.ZERO}) == 1

    def _orders(self, row: BigM) -> bool:
        """As in `start[j] >= start[i] + p[i] - M (1 - x)`. A ramp only allows a gap."""
        if not (row.two_sided and row.gap) or (row.allowance and len(row.others) > 2):
            return False
        return bool(row.ones) or self._either_or(row)

    def _either_or(self, row: BigM) -> bool:
        ones, zeros = self._polarities
        return bool(row.ones & zeros or row.zeros & ones)

    @cached_property
    def _polarities(self) -> tuple[set[str], set[str]]:
        gates = [row for row in self.rows if row.gate]
        return {x for row in gates for x in row.ones}, {x for row in gates for x in row.zeros}

    @cached_property
    def _switched(self) -> set[str]:
        return {name for row in self.rows for name in row.others}

    @cached_property
    def _own(self) -> set[str]:
        """The numbers among the inputs that serve only as coefficients of switches."""
        rows, parts = {id(row.constraint): row for row in self.rows}, list[n.Node]()
        for statement in self.model.of_kind("decision", "constraint", *n.OBJECTIVES):
            row = rows.get(id(statement))
            parts += [*statement.binders, row.demand, row.supply] if row else [statement]
        used = {name for part in parts for name in self.model.reach(part)}
        return {d.name for d in self.model.inputs if not d.is_set} - used

    @cached_property
    def _sizes(self) -> set[str]:
        nodes = (node for d in self.model.declarations for node in walk(d))
        ends = (node.last for node in nodes if isinstance(node, n.Range) and node.last)
        names = {name for end in ends for name in self._inputs(end)}
        return {name for name in names if not self.model.quantities[name].binders}

    def _inputs(self, expr: n.Expr) -> set[str]:
        return {x for x in self.model.reach(expr) if self.model.quantities[x].kind == "input"}

    def _is_total(self, node: n.Node) -> bool:
        match node:
            case n.Fold("sum" | "max") | n.Call("card"):
                return True
            case n.Ref(name):
                return name in self._sizes
        return False

    def _inlined(self, expr: n.Expr, above: frozenset[str] = frozenset()) -> n.Expr:
        """With the definitions of numbers in place of their names, where no index can clash."""
        if isinstance(expr, n.Ref) and expr.name not in above:
            found = self.model.quantities.get(expr.name)
            if found and found.kind == "local" and found.body and not found.is_set:
                indices = [name for binder in found.binders for name in binder.names]
                inner = {node.name for node in walk(found.body) if isinstance(node, n.Bind)}
                outer = {x.name for sub in expr.subs for x in walk(sub) if isinstance(x, n.Ref)}
                if len(indices) == len(expr.subs) and not inner & outer:
                    body = substituted(found.body, dict(zip(indices, expr.subs, strict=True)))
                    return self._inlined(body, above | {expr.name})
        if isinstance(expr, n.Fold):
            return expr
        return map_children(expr, lambda child: self._inlined(child, above))

    def _balanced_against(self, row: BigM) -> set[str]:
        """The inputs that stand alone in an equation with the decisions of the row."""
        names: set[str] = set()
        for constraint in self.model.constraints:
            formula = constraint.formula
            if isinstance(formula, n.Compare) and formula.op == "=":
                if self.model.reach(formula).issuperset(row.others):
                    names |= _lone_terms(formula)
        return names

    def _bounded_by(self, name: str) -> set[str]:
        model = self.model
        declared = {
            d.name
            for d in model.decisions
            if any(name in model.reach(bound) for bound in domain_of(d, model).side("<="))
        }
        rows = (c for c in model.constraints if name in model.reach(c.formula))
        return declared | {decision for c in rows if (decision := bounded_decision(c, model))}


def _lone_terms(node: n.Node) -> set[str]:
    if isinstance(node, n.Compare | n.Add | n.Neg):
        return {name for child in children(node) for name in _lone_terms(child)}
    return {node.name} if isinstance(node, n.Ref) else set()


def _takes_a_part(node: n.Node) -> bool:
    """These may be rules: a third of the total, all days but two, or five for each week."""
    match node:
        case n.Binary("/" | "div", _, n.Num()):
            return True
        case n.Binary("*", n.Num(), n.Ref(_, ()) | n.Call("card")):
            return True
        case n.Binary("*", n.Ref(_, ()) | n.Call("card"), n.Num()):
            return True
        case n.Binary("*", left, right):
            return any(isinstance(x, n.Num) and not is_whole(x.value) for x in (left, right))
        case n.Add((n.Ref() | n.Call("card"), n.Neg(n.Num()))):
            return True
    return False
