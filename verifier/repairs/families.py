"""Whole statements that a model may lack: a family of rows, or an assumption on its data."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from verifier.analysis.types import Types
from verifier.model import nodes as n
from verifier.model.domains import domain_of
from verifier.model.findings import Addition
from verifier.model.model import Model
from verifier.model.walk import free_names, transform
from verifier.repairs.vocabulary import Vocabulary


def missing_rows(model: Model, reference: Model | None) -> Iterator[Addition]:
    """The reference's own rows first, since its author has written them for a reader."""
    words, types, seen = Vocabulary(model), Types(model), set(model.constraints)
    for row, origin in (
        *_of_reference(model, reference),
        *_of_claims(model, words),
        *_of_names(words),
    ):
        known = any((row.binders, row.body) == (old.binders, old.body) for old in seen)
        if not known and not types.findings(row):
            seen.add(row)
            row = transform(row, lambda node: replace(node, span=None))
            yield Addition(replace(row, name=words.new_name(row.name)), origin)


def _of_reference(model: Model, reference: Model | None) -> Iterator[tuple[n.Declaration, str]]:
    """Where the decisions match, under a name that the model does not have."""
    names = {d.name for d in model.constraints}
    for row in reference.constraints if reference else ():
        if row.name not in names and free_names(row) <= model.quantities.keys():
            yield row, "taken from the reference"


def _of_claims(model: Model, words: Vocabulary) -> Iterator[tuple[n.Declaration, str]]:
    for claim in model.claims:
        for formula in _as_rows(claim.formula, model, words, claim.binders):
            row = n.Declaration("constraint", f"{claim.name}_row", claim.binders, formula)
            yield row, f"made from the claim {claim.name}"


def _as_rows(
    formula: n.Expr, model: Model, words: Vocabulary, scope: tuple[n.Binder, ...]
) -> Iterator[n.Expr]:
    """Linear rows that may say the same, where the variables in a premise are binary."""
    match formula:
        case n.Compare("<=" | ">=" | "=") | n.Between():
            yield formula
        case n.Logic(
            "implies", (n.Compare("=" | ">", on, n.Num(value)), n.Compare("=", other, n.Num(1)))
        ):
            if value == 1:
                yield n.Compare("<=", on, other)
                return
            limits = [ref for d in words.data for ref in words.references(d, scope)]
            sums = [total for d in words.data for total in words.totals(d, scope)]
            yield n.Compare("<=", on, other)
            yield from (n.Compare("<=", on, n.Binary("*", big, other)) for big in (*limits, *sums))
        case n.Logic("or", (n.Compare("=", one, n.Num(0)), n.Compare("=", other, n.Num(0)))):
            yield n.Compare("<=", n.Add((one, other)), n.ONE)


def _of_names(words: Vocabulary) -> Iterator[tuple[n.Declaration, str]]:
    """The rows that most models have: a choice of one, a link to a switch, and a limit."""

    def row(stem: str, binders: tuple[n.Binder, ...], formula: n.Expr) -> tuple[n.Declaration, str]:
        return n.Declaration("constraint", stem, binders, formula), "made from the model's names"

    for decision in words.model.decisions:
        if not (binders := words.own_binders(decision)):
            continue
        variable = n.Ref(decision.name, tuple(n.Ref(name) for b in binders for name in b.names))
        for switch in (d for d in words.switches if d is not decision):
            for on in words.references(switch, binders):
                yield row("link", binders, n.Compare("<=", variable, on))
                for big in (ref for d in words.data for ref in words.references(d, binders)):
                    yield row("link", binders, n.Compare("<=", variable, n.Binary("*", big, on)))
        splits = [((a,), (b,)) for a, b in permutations(binders)] if len(binders) == 2 else []
        for outer, inner in (*splits, ((), binders)):
            total = n.Fold("sum", inner, variable)
            limits = (ref for d in words.data for ref in words.references(d, outer))
            for side in (n.ONE, *limits):
                for op in ("=", "<=", ">="):
                    yield row("total", outer, n.Compare(op, total, side))


def missing_assumptions(model: Model) -> Iterator[Addition]:
    """That an input is not negative, is positive, or is whole."""
    words = Vocabulary(model)
    for declaration in (d for d in words.data if d.kind == "input"):
        binders, domain = words.own_binders(declaration), domain_of(declaration, model)
        if len(binders) < len(declaration.binders) or any(b.condition for b in declaration.binders):
            continue
        value = n.Ref(declaration.name, tuple(n.Ref(name) for b in binders for name in b.names))
        tests: list[n.Expr] = [n.Compare(">=", value, n.ZERO), n.Compare(">", value, n.ZERO)]
        if not domain.integer:
            tests.append(n.Compare("=", value, n.Call("floor", (value,))))
        for test in tests:
            yield Addition(n.Declaration("check", "", binders, test), "an assumption on the data")
