"""One row worked out on a witness for print, with only the terms that matter."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from verifier.kernel.evaluate import Env
from verifier.model import nodes as n
from verifier.model.findings import RowName
from verifier.model.model import Model
from verifier.model.values import Data, Value
from verifier.model.walk import free_names, walk
from verifier.printing import explain
from verifier.printing.phrases import Notation, Phrase, constant, entry, joined, phrase

_MOST_TERMS = 12
_MOST_ZEROS = 4  # a sum of nothing but zeros keeps them, if they are this few


@dataclass(frozen=True)
class _Term:
    filled: n.Expr
    is_zero: bool


class _Shortener(explain.Filler):
    """Sums lose the terms that are 0 in the solution, and equal terms are gathered."""

    has_left_out = False

    def constant(self, value: Value) -> n.Expr:
        return constant(value)

    def fill(self, expr: n.Expr, env: Env) -> n.Expr:
        if isinstance(expr, n.Fold) and expr.op == "sum" and self._varies(expr, env):
            return self._sum(list(self._terms(expr, env)))
        match filled := super().fill(expr, env):
            case n.Binary("*", n.Ref() as variable, n.Num() as factor):
                return n.Binary("*", factor, variable)
        return filled

    def _varies(self, expr: n.Expr, env: Env) -> bool:
        return bool(self.model.varying & free_names(expr, frozenset(env)))

    def _terms(self, expr: n.Expr, env: Env) -> Iterator[_Term]:
        match expr:
            case n.Fold("sum", binders, n.Expr() as body):
                for _, indices in self.evaluator.each(binders, env):
                    yield from self._terms(body, indices)
            case n.Add(terms):
                for term in terms:
                    yield from self._terms(term, env)
            case _:
                is_zero = self.solved and self.evaluator.value(expr, env) == 0
                yield _Term(self.fill(expr, env), is_zero)

    def _sum(self, terms: list[_Term]) -> n.Expr:
        kept = [term for term in terms if not term.is_zero]
        if not kept and len(terms) <= _MOST_ZEROS:
            kept = terms
        self.has_left_out = self.has_left_out or len(kept) < len(terms)
        counts = Counter(term.filled for term in kept)
        gathered = [_times(count, term) for term, count in counts.items()]
        if len(gathered) > _MOST_TERMS:
            gathered[_MOST_TERMS - 2 : -1] = [n.Ref("…")]
        if len(gathered) > 1:
            return n.Add(tuple(gathered))
        return gathered[0] if gathered else n.ZERO


def _times(count: int, term: n.Expr) -> n.Expr:
    if count == 1:
        return term
    if isinstance(term, n.Neg):
        return n.Neg(_times(count, term.operand))
    return n.Binary("*", n.Num(count), term)


def stated_row(model: Model, data: Data, row: RowName) -> Phrase:
    """The row with its indices and data filled in."""
    filler = _Shortener(model, data, None)
    return phrase(Notation([model]).row(*row), " is ", filler.fill(*filler.env(row)), ".")


def _subject(model: Model, row: RowName, premises: list[n.Expr]) -> Phrase:
    """A claim has been named before, so it is not named again."""
    notation, given = Notation([model]), joined(premises, " and ")
    if model.statement(row[0]).kind != "claim":
        return phrase(notation.row(*row), phrase(", since ", given, ",") if given else "")
    if where := notation.where(*row):
        return phrase("For ", where, phrase(", where ", given) if given else "", ", the claim")
    return phrase("Since ", given, ", the claim") if given else phrase("The claim")


def broken_row(model: Model, data: Data, solution: Data, row: RowName) -> Phrase:
    """What the row demands, and how the solution fails it."""
    filler = _Shortener(model, data, solution)
    (formula, env), value = filler.env(row), filler.evaluator.value
    premises = []
    while isinstance(formula, n.Logic) and formula.op != "or":
        items = formula.items
        if formula.op == "implies":
            premise, items = filler.fill(items[0], env), items[1:]
            if any(node in filler.variables for node in walk(premise)):
                premises.append(premise)
        formula = next(item for item in items if not value(item, env))
    said = _subject(model, row, premises)
    filler.has_left_out = False
    filled = filler.fill(formula, env)
    if filled == constant(False):  # the data alone decides it
        return phrase(said, " demands that ", formula, ", and this data fails it.")
    said = phrase(said, " demands ", filled)
    if filler.has_left_out:
        said = phrase(said, " (terms that are 0 left out)")
    if not (
        isinstance(formula, n.Compare)
        and isinstance(filled, n.Compare)
        and formula.op in n.ORDERINGS
    ):
        shown = dict.fromkeys(ref for ref in walk(filled) if ref in filler.variables)
        values = [
            n.Compare("=", entry(name, key), constant(solution[name][key]))
            for name, key in (filler.variables[ref] for ref in shown)
            if key in solution.get(name, {})
        ]
        return phrase(said, ", but " if values else "", joined(values[:_MOST_TERMS]), ".")
    left, right = (constant(value(side, env)) for side in (formula.left, formula.right))
    if filled.left not in filler.variables or not isinstance(formula.left, n.Ref):
        if isinstance(filled.right, n.Num):
            return phrase(said, ", but the left side is ", left, ".")
        return phrase(said, ", but the left side is ", left, " and the right side ", right, ".")
    if right != filled.right:
        said = phrase(said, ", that is ", n.Compare(formula.op, filled.left, right))
    if explain.violation(model, data, solution, row).impossible:
        return phrase(said, ", which is outside the range of ", n.Ref(formula.left.name), ".")
    return phrase(said, ", but ", n.Compare("=", filled.left, left), ".")
