"""Symmetry breaking for hard proofs.

If renaming the members of an index set leaves a query as it is, then any counterexample can be
renamed so that it breaks a row of the first member, or so that the values of one family rise along
the set. That the query is left as it is gets checked on its text, so a wrong guess at which
subscripts belong to the set costs only time.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from verifier.model.kinds import UNKNOWN, Kind, Kinds
from verifier.model.nodes import Call, Declaration, Ref
from verifier.model.values import Atom, Key
from verifier.solvers.smt.script import symbol
from verifier.solvers.smt.solver import GaveUp, Solver
from verifier.solvers.smt.space import Side
from verifier.solvers.smt.terms import Poly, Truth, all_of, negate, text_of

_PLAIN_EFFORT = 100_000  # z3's resource units before symmetry is looked for
_TOKEN = re.compile(r"\|[^|]*\||[()]|[^\s()|]+")
_COMMUTES = ("and", "or", "+", "*")


def decide(
    side: Side, solver: Solver, goal: Declaration | None, assuming: Sequence[Truth] = ()
) -> bool:
    """As `solver.check`, for a query that demands, among other things, that `goal` is violated.

    Without a goal, it may be any query.
    """
    try:
        return solver.check(assuming, 0 if side.script.nonlinear else _PLAIN_EFFORT)
    except GaveUp:
        query = [*solver.added, *assuming]
        if not (breakers := symmetry_breakers(side, goal, query)):
            return solver.check(assuming)
        # A solver of its own simplifies the query. A solution is then found again in the caller's.
        return Solver(side.script, solver.budget, [*query, *breakers]).check() and solver.check(
            [*assuming, *breakers]
        )


def symmetry_breakers(side: Side, goal: Declaration | None, query: Sequence[Truth]) -> list[Truth]:
    """Formulas that some solution of the query meets, if it has any."""
    symmetries, rows = _Symmetries(side, query), side.rows(goal) if goal else {}
    own, used = symmetries.kinds.of_key(goal.binders if goal else ()), set[Kind]()
    chosen = dict(rows)
    for at, kind in enumerate(own if all(len(key) == len(own) for key in rows) else ()):
        members = list(dict.fromkeys(key[at] for key in rows))
        if kind not in used and symmetries.hold(kind, members, rows, own):
            used.add(kind)
            chosen = {key: row for key, row in chosen.items() if key[at] == members[0]}
    breakers = [negate(all_of(chosen.values()))] * bool(used)
    # The order of a continuous decision, such as a start time, tends to settle the most.
    for declaration in (*side.model.decisions, *side.model.inputs):
        table, (kind, *more) = (
            side.tables[declaration.name],
            symmetries.subscripts[declaration.name] or [UNKNOWN],
        )
        amounts = all(isinstance(value, Poly) and value.has_terms for value in table.values())
        if (
            amounts
            and not more
            and kind not in used
            and len(table) > 2
            and symmetries.hold(kind, [key[0] for key in table])
        ):
            used.add(kind)
            breakers += [side.script.compare("<=", a, b) for a, b in pairwise(table.values())]
    return breakers


class _Symmetries:
    def __init__(self, side: Side, query: Sequence[Truth]) -> None:
        self.ranks: list[Kind] = []  # the nodes of an acyclic graph
        self.kinds, self.origins = Kinds(side.model), side.script.origins
        self.subscripts = {
            name: self.kinds.of_key(d.binders) for name, d in side.model.quantities.items()
        }
        for declaration in (d for d in side.model.inputs if d.is_set):
            self.subscripts[declaration.name] += self.kinds.of_set(Ref(declaration.name))
        for check in side.model.of_kind("check"):
            if isinstance(check.body, Call):
                self.ranks = self.kinds.of_set(check.body.args[0])[:1]
        self.canon, self.truths = _Canon(side.script.lines), [*side.script.facts, *query]
        self.original = set(self.canon.of(self.truths, {}))

    def hold(
        self,
        kind: Kind,
        members: list[Atom],
        rows: Mapping[Key, Truth] | None = None,
        own: Sequence[Kind] = (),
    ) -> bool:
        """Whether every renaming keeps the query, and takes each row to that of the renamed key."""
        if not kind or len(members) < 2:
            return False
        swap, rotation = (
            {members[0]: members[1], members[1]: members[0]},
            dict(pairwise([*members, members[0]])),
        )
        for move in [swap, rotation][: len(members) - 1]:  # these two generate all renamings

            def moved(key: Key, kinds: Sequence[Kind], move: dict[Atom, Atom] = move) -> Key:
                return tuple(
                    move.get(part, part) if kind in kinds[at : at + 1] else part
                    for at, part in enumerate(key)
                )

            renaming = {
                text: symbol(prefix, name, moved(key, self.subscripts.get(name, self.ranks)))
                for text, (prefix, name, key) in self.origins.items()
            }
            targets = [(rows or {}).get(moved(key, own), False) for key in rows or ()]
            if set(renaming.values()) != renaming.keys() or self.canon.of(
                list((rows or {}).values()), renaming
            ) != self.canon.of(targets, {}):
                return False
            if set(self.canon.of(self.truths, renaming)) != self.original:
                return False
        return True


class _Canon:
    """Numbers for terms, equal only for terms that differ in the order of commuting arguments."""

    def __init__(self, lines: list[str]) -> None:
        self.numbers: dict[object, int] = {}
        self.weights: dict[int, list[int]] = {}
        self.commuting = set(map(self.number, _COMMUTES))
        self.definitions = {
            m[1]: m[2]
            for line in lines
            if (m := re.fullmatch(r"\(define-fun (\|[^|]*\|) \(\) \w+ (.*)\)", line))
        }

    def of(self, truths: Sequence[Truth], renaming: dict[str, str]) -> list[int]:
        known: dict[str, int] = {}

        def number(text: str) -> int:
            stack: list[list[int]] = [[]]
            for token in _TOKEN.findall(text):
                if token == "(":
                    stack.append([])
                elif token == ")":
                    parts = stack.pop()
                    stack[-1].append(self.node(parts))
                else:
                    if token not in known:
                        defined = self.definitions.get(token)
                        known[token] = (
                            number(defined) if defined else self.number(renaming.get(token, token))
                        )
                    stack[-1].append(known[token])
            return stack[0][0]

        return [number(text_of(truth)) for truth in truths]

    def number(self, item: object) -> int:
        return self.numbers.setdefault(item, len(self.numbers))

    def node(self, parts: list[int]) -> int:
        head, arguments = parts[0], parts[1:]
        if head == self.number("_"):  # (_ pbge bound weights...)
            self.weights[self.number(tuple(parts))] = parts[3:]
        elif head in self.weights:
            pairs = sorted(zip(self.weights[head], arguments, strict=True))
            arguments = [part for pair in pairs for part in pair]
        elif head in self.commuting:
            arguments.sort()
        return self.number((head, *arguments))
