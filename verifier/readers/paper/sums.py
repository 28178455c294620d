"""The liberties that print takes with sums: where one ends, and which letter it may use."""

from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.walk import free_names, transform, walk
from verifier.model.wording import listed
from verifier.readers.paper.guesses import Guesses


def with_long_sums(statement: n.Declaration, free: set[str], guesses: Guesses) -> n.Declaration:
    """A sum ends at `+`. Where the next term has no other source for its index, it goes on."""

    def extended(node: n.Node) -> n.Node:
        if not isinstance(node, n.Add):
            return node
        terms = [node.terms[0]]
        for term in node.terms[1:]:
            summed = _summed(terms[-1])
            rebinds = any(isinstance(part, n.Bind) and part.name in summed for part in walk(term))
            if rebinds or not (loose := summed & free_names(term) & free):
                terms.append(term)
                continue
            terms[-1] = _with_term(terms[-1], term)
            message = f"the sum ends before this term, so nothing binds {listed(sorted(loose))}"
            guesses.slip("unbound-index", message, term.span, "put brackets around the terms")
            guesses.guess("the sum is taken to cover this term too", term.span, [statement.title])
        if len(terms) == len(node.terms):
            return node
        return terms[0] if len(terms) == 1 else replace(node, terms=tuple(terms))

    return transform(statement, extended) if free else statement


def _summed(term: n.Expr | None) -> set[str]:
    match term:
        case n.Neg(operand):
            return _summed(operand)
        case n.Fold("sum", binders, body):
            return {name for binder in binders for name in binder.names} | _summed(body)
    return set()


def _with_term(fold: n.Expr, term: n.Expr) -> n.Expr:
    """The sum with the term in it, as deep as the term's indices need."""
    if isinstance(fold, n.Neg):
        return replace(fold, operand=_with_term(fold.operand, term))
    assert isinstance(fold, n.Fold) and fold.body is not None
    if isinstance(fold.body, n.Fold) and _summed(fold.body) & free_names(term):
        return replace(fold, body=_with_term(fold.body, term))
    terms = fold.body.terms if isinstance(fold.body, n.Add) else (fold.body,)
    return replace(fold, body=n.Add((*terms, term)))


def with_own_letters(row: n.Declaration, guesses: Guesses) -> n.Declaration:
    """A sum may borrow a letter that the row uses outside it, as in `x_i <= sum_i x_i / n`.

    It gets a primed letter. Where the row has no other use for the letter, the slip stays.
    """
    used = {name for binder in row.binders for name in binder.names} & free_names(row.formula)
    taken = {node.name for node in walk(row) if isinstance(node, n.Ref | n.Bind)}

    def renamed(node: n.Node) -> n.Node:
        if not isinstance(node, n.Fold):
            return node
        own = {name for binder in node.binders if binder.over for name in binder.names}
        for name in sorted((own & used) - free_names(node)):
            if (primed := f"{name}'") not in taken:
                message = f"this sum binds {name}, which is also an index of the row"
                guesses.slip("rebound-index", message, node.span, f"it is read as {primed}")
                node = _with_letter(node, name, primed)
        return node

    return transform(row, renamed) if used else row


def _with_letter(fold: n.Fold, old: str, new: str) -> n.Fold:
    def change(node: n.Node) -> n.Node:
        match node:
            case n.Bind(name) | n.Ref(name, ()) if name == old:
                return replace(node, name=new)
        return node

    return transform(fold, change)


def has_idle_sum(statement: n.Declaration) -> bool:
    """Whether some sum has an index that its term does not use."""
    return any(
        name not in free_names(node.body)
        for node in walk(statement)
        if isinstance(node, n.Fold) and node.body
        for binder in node.binders
        for name in binder.names
    )
