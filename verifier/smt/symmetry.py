"""Symmetry breaking for hard proofs.

If renaming the members of an index set leaves a query as it is, then any counterexample can be
renamed so that the values of one family rise along that set. That the query is left as it is gets
checked on its text, so a wrong guess at which subscripts belong to the set costs only time.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from verifier.smt.script import symbol
from verifier.smt.solver import GaveUp, Solver
from verifier.smt.space import Side
from verifier.smt.terms import Poly, Truth, text_of
from verifier.tree.kinds import Kind, Kinds
from verifier.tree.nodes import Ref
from verifier.tree.values import Atom

_PLAIN_EFFORT = 150_000  # z3's resource units before symmetry is looked for
_TOKEN = re.compile(r"\|[^|]*\||[()]|[^\s()|]+")
_COMMUTES = ("and", "or", "+", "*")


def decide(side: Side, solver: Solver, assuming: Sequence[Truth]) -> bool:
    """As `solver.check`. Afterwards the solver holds an assignment or a core, as after that."""
    try:
        return solver.check(assuming, 0 if side.script.nonlinear else _PLAIN_EFFORT)
    except GaveUp:
        return solver.check([*assuming, *orderings(side, [*solver.added, *assuming])])


def orderings(side: Side, query: Sequence[Truth]) -> list[Truth]:
    """Formulas that some solution of the query meets, if it has any."""
    kinds, script = Kinds(side.model), side.script
    subscripts = {name: kinds.of_key(d.binders) for name, d in side.model.quantities.items()}
    for declaration in (d for d in side.model.inputs if d.is_set):
        subscripts[declaration.name] = subscripts[declaration.name] + kinds.of_set(
            Ref(declaration.name)
        )
    canon = _Canon(script.lines)
    truths = [*script.facts, *query]
    original = canon.of(truths, {})
    found: dict[Kind, list[Truth]] = {}
    # The order of a continuous decision, such as a start time, tends to settle the most.
    for declaration in (*side.model.decisions, *side.model.inputs):
        table, own = side.tables[declaration.name], subscripts[declaration.name]
        amounts = all(isinstance(value, Poly) and value.has_terms for value in table.values())
        if len(own) != 1 or not own[0] or own[0] in found or len(table) < 3 or not amounts:
            continue
        members = [key[0] for key in table]
        # A swap and a rotation generate all renamings.
        moves = [
            {members[0]: members[1], members[1]: members[0]},
            dict(pairwise([*members, members[0]])),
        ]
        renamings = (dict(_renaming(script.origins, subscripts, own[0], move)) for move in moves)
        if all(canon.of(truths, renaming) == original for renaming in renamings):
            found[own[0]] = [script.compare("<=", a, b) for a, b in pairwise(table.values())]
    return [truth for truths in found.values() for truth in truths]


def _renaming(
    origins: dict[str, tuple[str, str, tuple[Atom, ...]]],
    subscripts: dict[str, list[Kind]],
    kind: Kind,
    move: dict[Atom, Atom],
) -> Iterator[tuple[str, str]]:
    for text, (prefix, name, key) in origins.items():
        own = [kind] if prefix == "r" else subscripts.get(name, [])
        moved = tuple(
            move.get(part, part) if own[at : at + 1] == [kind] else part
            for at, part in enumerate(key)
        )
        yield text, symbol(prefix, name, moved)


class _Canon:
    """Numbers for terms, equal only for terms that differ in the order of commuting arguments."""

    def __init__(self, lines: list[str]) -> None:
        self.numbers: dict[object, int] = {}
        self.commuting = set(map(self.number, _COMMUTES))
        self.definitions = {
            m[1]: m[2]
            for line in lines
            if (m := re.fullmatch(r"\(define-fun (\|[^|]*\|) \(\) \w+ (.*)\)", line))
        }

    def of(self, truths: Sequence[Truth], renaming: dict[str, str]) -> set[int]:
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

        return {number(text_of(truth)) for truth in truths}

    def number(self, item: object) -> int:
        return self.numbers.setdefault(item, len(self.numbers))

    def node(self, parts: list[int]) -> int:
        head, arguments = parts[0], parts[1:]
        if head == self.number("_") and len(set(parts[3:])) == 1:  # a cardinality constraint
            self.commuting.add(self.number(tuple(parts)))
        if head in self.commuting:
            arguments.sort()
        return self.number((head, *arguments))
