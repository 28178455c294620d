"""Inputs, decisions and indices get the names that they have in the source."""

import ast
import re

from verifier.model import nodes as n
from verifier.model.values import INFINITY, is_number
from verifier.readers.python import scopes as s
from verifier.readers.python import syntax
from verifier.readers.python import terms as t
from verifier.readers.python.data import place_of
from verifier.readers.python.literals import LENGTH, literal_of
from verifier.readers.python.state import Reading
from verifier.readers.python.values import UNKNOWN, Data, Domain, Group, Names, Table, Term, Value

# Numbers that are part of the formulation, and no data.
_CONSTANT = re.compile(r"(?i)_?(big_?m\w*|m_?big|big|eps(ilon)?|inf(inity)?|tol(erance)?|large\w*)")
_LEAST_BIG_M = 100


def is_written_out(node: ast.expr) -> bool:
    match node:
        case ast.Call(ast.Attribute(_, "array" | "asarray"), [first, *_]):
            return is_written_out(first)
        case ast.Call(ast.Name("dict"), []):
            return True
        case ast.UnaryOp(_, operand):
            return is_written_out(operand)
    return isinstance(node, ast.Constant | ast.List | ast.Tuple | ast.Dict | ast.Set)


def named(r: Reading, names: Names, target: ast.expr, node: ast.expr, value: Value) -> Value:
    """A literal that is given a name is an input, and its value belongs to the instance."""
    if isinstance(target, ast.Tuple) and isinstance(node, ast.Tuple) and isinstance(value, Group):
        if len(target.elts) == len(node.elts) == len(value.items):
            triples = zip(target.elts, node.elts, value.items, strict=True)
            return Group(tuple(named(r, names, *triple) for triple in triples))
    if not is_written_out(node) or s.loops(r.scope) or r.reporting:
        return value
    match target:
        case ast.Name(name) if name in names.once:
            return as_input(r, name, value)
        case ast.Attribute(ast.Name("self"), name) if _is_set_once(names, name):
            return as_input(r, name, value)
    return value


def _is_set_once(names: Names, attribute: str) -> bool:
    key = ("attributes", 0)
    if key not in names.file.facts:
        nodes = (x for x in ast.walk(names.file.tree) if isinstance(x, ast.Attribute))
        names.file.facts[key] = [x.attr for x in nodes if isinstance(x.ctx, ast.Store)]
    return bool(names.file.facts[key].count(attribute) == 1)


def as_input(r: Reading, name: str, value: Value) -> Value:
    literal = literal_of(value)
    if is_number(literal):
        big = name == "M" and literal >= _LEAST_BIG_M
        if big or abs(literal) == INFINITY or _CONSTANT.fullmatch(name):
            return value
    elif literal is UNKNOWN or not literal or not isinstance(value, Table | Group):
        return value
    data = r.data(name, literal)
    if r.is_array(value):
        r.sources.arrays.add(data.origin.name)
    return value if data.origin.site in r.inferred.changed else data


def name_value(r: Reading, name: str, value: Value) -> None:
    match value:
        case Data(_, steps) if all(map(t.is_constant, steps)) or value.origin.computed:
            if steps and value.origin.computed and all(map(t.index_name, steps)):
                value = Data(value.origin)
            if all(map(t.is_constant, value.steps)):
                r.symbols.inputs.setdefault(place_of(value), name)
        case Term(n.Ref(index, ())) | Domain(n.Ref(index, ())) if index.startswith(t.INDEX):
            if index not in r.symbols.indices or (
                r.scope[-1:] and index in s.indices(r.scope[-1:])
            ):
                r.symbols.indices[index] = name
        case Term(n.Ref(origin, steps)) if steps[-1:] == (LENGTH,) and all(
            map(t.is_constant, steps)
        ):
            r.symbols.inputs.setdefault(place_of(Data(r.sources.origins[origin], steps)), name)


def name_decisions(r: Reading, target: ast.expr, value: Value, before: int) -> None:
    """Name the decisions that were made since there were `before`, after what they are put in."""
    new = list(r.built.decisions.values())[before:] if len(r.built.decisions) > before else []
    if isinstance(target, ast.Tuple) and isinstance(value, Group) and len(new) == len(target.elts):
        for decision, part in zip(new, target.elts, strict=True):
            decision.name = decision.name or syntax.target_name(part) or ""
    if not (name := syntax.target_name(target)):
        return
    holds = not isinstance(target, ast.Name)
    if holds and isinstance(value, Term) and isinstance(value.expr, n.Ref):
        if (held := r.built.decisions.get(value.expr.name)) and held.frames:
            new.append(held)
    single = isinstance(value, Term)
    if isinstance(value, Term) and not isinstance(value.expr, n.Ref):
        return  # an expression does not name the variables in it
    for decision in new:
        if not decision.named_for_good:
            several = len(new) > 1 and not decision.frames and decision.label
            decision.name = decision.label if several else name
            decision.named_for_good = holds or not single or not s.loops(decision.frames)
