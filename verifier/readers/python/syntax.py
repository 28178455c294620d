"""What the form of the code shows, before anything is followed."""

import ast
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

# The methods that add to a linear expression in place.
IN_PLACE = (
    "add",
    "addTerms",
    "addConstant",
    "add_term",
    "add_var",
    "add_const",
    "add_expr",
    "addterm",
    "addInPlace",
    "subInPlace",
)
_OWN_SCOPE = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ClassDef)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def own_nodes(nodes: Iterable[ast.AST], stop: tuple[type, ...] = ()) -> Iterator[ast.AST]:
    """The nodes that run in the same scope."""
    todo, leaves = list(nodes), (ast.Name, ast.Constant, *_OWN_SCOPE, *_COMPREHENSIONS, *stop)
    while todo:
        yield (node := todo.pop())
        if not isinstance(node, leaves):
            todo += ast.iter_child_nodes(node)


def assigned(nodes: Iterable[ast.AST]) -> Counter[str]:
    return Counter(
        node.id
        for node in own_nodes(nodes)
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load)
    )


def assigned_once(nodes: Iterable[ast.AST]) -> frozenset[str]:
    return frozenset(name for name, count in assigned(nodes).items() if count == 1)


@dataclass(frozen=True)
class Effects:
    """What the body of a loop does to its variables."""

    changed: frozenset[str]
    updated: frozenset[str]  # whose new value is made from the old one
    rebound: frozenset[str]  # assigned other than by an operator such as `+=`
    always_set: frozenset[str]  # by a statement that each pass gets to


def effects(body: Sequence[ast.AST]) -> Effects:
    stores, in_place, updated = Counter[str](), Counter[str](), set[str]()
    always = {
        target.id
        for node in body
        if isinstance(node, ast.Assign) and isinstance(target := node.targets[0], ast.Name)
    }
    for node in own_nodes(body):
        match node:
            case ast.Continue():
                always.clear()
            case ast.Name(name, ast.Store() | ast.Del()):
                stores[name] += 1
            case ast.AugAssign(ast.Name(name)):
                in_place[name] += 1
            case ast.Assign([ast.Name(name)], value) if name in mentioned(value):
                updated.add(name)
            case ast.Call(ast.Attribute(ast.Name(name), method)) if method in IN_PLACE:
                updated.add(name)
    updated |= in_place.keys()
    return Effects(
        frozenset({*stores, *updated}),
        frozenset(updated),
        frozenset(stores - in_place),
        frozenset(always),
    )


def parameters(function: ast.AST) -> set[str]:
    return {x.arg for x in ast.walk(function) if isinstance(x, ast.arg)}


def traits(body: Sequence[ast.stmt]) -> tuple[bool, bool, bool]:
    """Whether a function yields, defines another, and sets an item or attribute."""
    nodes = list(own_nodes(body))
    parts = (x for x in nodes if isinstance(x, ast.Subscript | ast.Attribute))
    return (
        any(isinstance(x, ast.Yield | ast.YieldFrom) for x in nodes),
        any(isinstance(x, ast.FunctionDef | ast.Lambda) for x in nodes),
        any(isinstance(x.ctx, ast.Store) for x in parts),
    )


def mentioned(node: ast.AST) -> set[str]:
    """The names of variables and of attributes."""
    return {
        part.id if isinstance(part, ast.Name) else part.attr
        for part in ast.walk(node)
        if isinstance(part, ast.Name | ast.Attribute)
    }


def in_order(names: Iterable[str], code: Iterable[ast.AST]) -> list[str]:
    """As they first occur in the code, so that nothing depends on how they are spelt."""
    nodes = (x for part in code for x in ast.walk(part) if isinstance(x, ast.Name))
    wanted = set(names)
    return list(dict.fromkeys(x.id for x in nodes if x.id in wanted)) if wanted else []


def is_tested(name: str, code: ast.AST) -> bool:
    """Whether some `if` has the variable in its condition."""
    tests = (x.test for x in ast.walk(code) if isinstance(x, ast.If | ast.IfExp))
    return any(name in mentioned(test) for test in tests)


def leaves_early(body: list[ast.stmt]) -> ast.AST | None:
    """The `break` or `return` that may end the loop with this body."""
    breaks = (
        x for x in own_nodes(body, (ast.For, ast.While, ast.expr)) if isinstance(x, ast.Break)
    )
    returns = (x for x in own_nodes(body, (ast.expr,)) if isinstance(x, ast.Return))
    return next(breaks, None) or next(returns, None)


def target_name(target: ast.AST) -> str | None:
    """`x` of `x`, `self.x`, `x[i][j]` and `variables["x"]`."""
    match target:
        case ast.Name(name) | ast.Attribute(_, name):
            return name
        case ast.Subscript(_, ast.Constant(str() as name)) if name.isidentifier():
            return name
        case ast.Subscript(value):
            return target_name(value)
    return None


def own_methods(node: ast.AST) -> set[str]:
    """The attributes of `self` that are mentioned."""
    attributes = (part for part in ast.walk(node) if isinstance(part, ast.Attribute))
    return {
        x.attr
        for x in attributes
        if isinstance(x.value, ast.Name) and x.value.id in ("self", "cls")
    }


def counted_range(loop: ast.While) -> tuple[ast.Name, ast.expr, int] | None:
    """Of `while i < n: ...; i += 1`: the counter, its limit, and 1 if it may reach that."""
    match loop.test, loop.body[-1]:
        case ast.Compare(ast.Name(name) as counter, [ast.Lt() | ast.LtE() as op], [limit]), last:
            pass
        case _:
            return None
    if ast.unparse(last) not in (f"{name} += 1", f"{name} = {name} + 1") or loop.orelse:
        return None
    body = loop.body[:-1]
    jumps = leaves_early(body) or any(isinstance(x, ast.Continue) for x in own_nodes(body))
    calls = {ast.unparse(x.func) for x in ast.walk(limit) if isinstance(x, ast.Call)}
    fixed = calls <= {"len"} and mentioned(limit).isdisjoint({name, *_touched(body)})
    if jumps or not fixed or name in assigned(body):
        return None
    return counter, limit, int(isinstance(op, ast.LtE))


def _touched(body: list[ast.stmt]) -> Iterator[str]:
    """The names of what is assigned, or has a method called."""
    for node in (node for statement in body for node in ast.walk(statement)):
        match node:
            case ast.Call(ast.Attribute(owner)) | ast.Subscript(owner, ctx=ast.Store() | ast.Del()):
                yield target_name(owner) or ""
            case ast.Name(name, ast.Store()) | ast.Attribute(_, name, ast.Store()):
                yield name
