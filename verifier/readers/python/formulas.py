"""A Python expression about the inputs of a model that has been read, as for `--assume`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from verifier.model import nodes as n
from verifier.model.domains import dimension
from verifier.model.findings import InputError, finding_of, refusal
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Expr
from verifier.model.source import Source, Span
from verifier.model.walk import free_names
from verifier.readers.python import comments, tables
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.finishing import with_indices_named
from verifier.readers.python.methods import method_of
from verifier.readers.python.operators import truth
from verifier.readers.python.provenance import provenance_of
from verifier.readers.python.reader import interpreter
from verifier.readers.python.records import Inferred
from verifier.readers.python.scalars import key_of
from verifier.readers.python.state import Reading, TooMuch
from verifier.readers.python.statements import Statements
from verifier.readers.python.values import Domain, Names, Term, Thing, Unfollowed, Value


@dataclass(frozen=True)
class _Quantity(Thing):
    """An indexed quantity, with the subscripts that it has been given so far."""

    model: Model
    declaration: Declaration
    subs: tuple[Expr, ...] = ()

    def item(self, r: Reading, key: Value) -> Value:
        return _value(self.model, self.declaration, self.subs + key_of(r, key))

    def at(self, values: Mapping[str, Expr]) -> Value:
        return replace(self, subs=tuple(t.put(sub, values) for sub in self.subs))

    def attribute(self, r: Reading, name: str) -> Value:
        return method_of(self.content(r), name) or super().attribute(r, name)

    def content(self, r: Reading) -> Value:
        """A list if the next subscript counts from 0, and else a dict."""
        given: dict[str, Expr] = {}
        origins = {k: x for k, x in provenance_of(self.model).items() if k in self.model.quantities}
        own = origins.get(self.declaration.name)
        for name, origin in origins.items():
            if own and origin == replace(own, path=own.path[:-1], extent="len"):
                loop = r.counting(n.Ref(name, self.subs))
                if len(self.subs) == len(self.model.quantities[name].binders):
                    item = _value(self.model, self.declaration, self.subs + s.references([loop]))
                    return tables.list_of(r, [tables.Piece((loop,), item)])
        for binder in self.declaration.binders:
            if len(given) == len(self.subs) and binder.over:
                loop = r.loop(t.put(binder.over, given), len(binder.names))
                key = s.references([loop])
                value = _value(self.model, self.declaration, self.subs + key)
                if loop.run and loop.run[0] == n.ZERO:
                    return tables.list_of(r, [tables.Piece((loop,), value)])
                return tables.dict_of(r, [((loop,), key, value)])
            given |= zip(binder.names, self.subs[len(given) :], strict=False)
        raise Unfollowed(f"{self.declaration.name} lacks some of its subscripts")


def _value(model: Model, declaration: Declaration, subs: tuple[Expr, ...]) -> Value:
    if len(subs) < sum(len(binder.names) for binder in declaration.binders):
        return _Quantity(model, declaration, subs)
    ref = n.Ref(declaration.name, subs)
    return Domain(ref, dimension(ref, model) or 1, is_set=True) if declaration.is_set else Term(ref)


def read_assumption(source: Source, model: Model) -> Declaration:
    span = Span(source, 0, len(source.text))
    r = Reading(Inferred(), span)
    r.formula, (modules, _) = True, interpreter(r, {})
    try:
        file, node = comments.formula_at(span)
        names = Names(
            file, values={name: _value(model, d, ()) for name, d in model.quantities.items()}
        )
        formula = truth(r, Statements(r, names, modules).value(node))
    except (SyntaxError, ValueError, RecursionError, TooMuch):
        raise refusal("syntax", "an assumption is one Python expression", span) from None
    except Unfollowed as error:
        raise InputError(finding_of(replace(r.fault(error), hint=""))) from None
    if r.sources.origins.keys() & free_names(formula):
        raise refusal("unsupported", "a part of this assumption is not followed", span)
    check = Declaration("check", "", (), formula, span=span)
    return with_indices_named(check, {}, frozenset(model.quantities), r.symbols.indices)
