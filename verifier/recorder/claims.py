"""`# claim` comments, written out for the instance.

errata finds the comments. Here each is evaluated with the names of the function in which it stands,
as they are at the solve call. Data is left to Python. A variable stands for its value in a
solution, so whatever is computed from one becomes a tree.
"""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, reduce
from numbers import Number
from types import CodeType, FrameType
from typing import Any

from . import parts
from .libraries import library_of
from .parts import Built, Outside, Tree, Unsupported
from .stacks import Stacks

_SUMS = ("sum", "quicksum", "lpSum", "xsum", "Sum", "qsum", "fsum")
_FOLDS = {**dict.fromkeys(_SUMS, "sum"), **{name: name for name in ("all", "any", "min", "max")}}
_ORDERINGS = {ast.Eq: "=", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_COMPREHENSIONS = (ast.GeneratorExp, ast.ListComp)
Names = dict[str, Any]


@dataclass(frozen=True)
class _Term:
    tree: Tree


@dataclass(frozen=True)
class _Formula:
    tree: Tree


def written_out(
    claim: dict[str, Any], built: Built, stacks: Stacks, frames: Iterable[FrameType]
) -> dict[str, Any]:
    """`claim` has `file`, `line`, `column` and `text`. `frames` have built or solve the model.

    The answer has the `form`, or why the claim is `refused`, or why it is about `other` code.
    """
    blocks = list(_blocks(stacks.tree(claim["file"]), claim["line"], claim["column"]))
    functions = [node for node, _ in blocks if isinstance(node, _FUNCTIONS)]
    own = [frame for frame in frames if _runs(frame.f_code, claim["file"], functions)]
    if not own and len(functions) > 1:
        return {"refused": "a claim in a rule is not supported: write it outside, with all(...)"}
    if not own:
        return {"other": f"{functions[0].name if functions else 'its file'} built no part of it"}
    try:
        node, forms = ast.parse(claim["text"], mode="eval").body, []
        for frame in own:
            _require_current_names(node, claim, blocks, frame, stacks)
            names = {**frame.f_globals, **frame.f_locals}
            forms.append(_formula(_Evaluator(built).value(node, names)))
        return {"form": ["and", *forms]}
    except Outside as error:
        return {"other": str(error)}
    except Unsupported as error:
        return {"refused": str(error)}
    except Exception as error:
        return {"refused": f"the claim has no value: {type(error).__name__}: {error}"[:300]}


def _blocks(node: ast.AST, line: int, column: int) -> Iterator[tuple[Any, list[ast.stmt]]]:
    """The statements around a comment, outermost first, each with its block that has it."""
    for name in ("body", "handlers", "orelse", "finalbody")[::-1]:
        block = getattr(node, name, None)
        if not isinstance(block, list) or not block:
            continue
        starts = block[0].lineno if name != "body" else getattr(node, "lineno", 0)
        if starts <= line:
            yield node, block
            before = [each for each in block if each.lineno <= line]
            if before and (line <= before[-1].end_lineno or column > before[-1].col_offset):
                yield from _blocks(before[-1], line, column)
            return


def _runs(code: CodeType, file: str, functions: list[Any]) -> bool:
    if code.co_filename != file or not functions:
        return code.co_filename == file and code.co_name == "<module>"
    first = min(each.lineno for each in (functions[-1], *functions[-1].decorator_list))
    return (code.co_name, code.co_firstlineno) == (functions[-1].name, first)


def _require_current_names(
    formula: ast.expr, claim: dict[str, Any], blocks: list[Any], frame: FrameType, stacks: Stacks
) -> None:
    """The names must still have the values that they had at the comment, which must have run."""
    start = max(at for at, (node, _) in enumerate(blocks) if not at or isinstance(node, _FUNCTIONS))
    now = frame.f_lineno if frame in stacks.frames() else blocks[start][1][-1].end_lineno
    lines = [range(claim["line"] + 1, now + 1)]
    for node, block in blocks[start + 1 :]:
        if block[0].lineno <= now <= block[-1].end_lineno and frame in stacks.frames():
            continue
        if isinstance(node, (ast.For, ast.While)):
            lines.append(range(node.lineno, (node.end_lineno or 0) + 1))
        elif isinstance(node, ast.If):
            made = stacks.lines_seen.get(frame, ())
            if not any(block[0].lineno <= line <= block[-1].end_lineno for line in made):
                raise Outside("no part of it was built in the branch that has the claim")
    own = {each.id for each in ast.walk(formula) if isinstance(each, ast.Name)}
    own -= {each.id for each in _stores(formula, within=True)}
    for store in (each for statement in blocks[start][1] for each in _stores(statement)):
        if store.id in own and any(store.lineno in each for each in lines):
            value = frame.f_locals.get(store.id)
            if not ((library := library_of(value)) and library.is_model(value)):
                raise Unsupported(
                    f"a run checks a claim at the solve call, and line {store.lineno} gives "
                    f"{store.id} other values before that: use all(... for ...) after that line"
                )


def _stores(node: ast.AST, within: bool = False) -> Iterator[ast.Name]:
    """The names that are assigned. Inner scopes count only `within`."""
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node
    if within or not isinstance(node, (*_FUNCTIONS, ast.comprehension, ast.Lambda)):
        for each in ast.iter_child_nodes(node):
            yield from _stores(each, within)


class _Evaluator:
    def __init__(self, built: Built) -> None:
        self.built = built
        self.compiled = cache(lambda node: compile(ast.Expression(node), "<claim>", "eval"))

    def value(self, node: ast.expr, names: Names) -> Any:
        if isinstance(node, ast.BoolOp):
            op = "all" if isinstance(node.op, ast.And) else "any"
            return _fold(op, ((True, self.value(each, names)) for each in node.values))
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return _negated(self.value(node.operand, names))
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return _binary(ast.Mult(), -1, self.value(node.operand, names))
        if isinstance(node, ast.BinOp):
            return _binary(node.op, self.value(node.left, names), self.value(node.right, names))
        if isinstance(node, ast.Compare):
            return _fold("all", self.comparisons(node, names))
        if isinstance(node, ast.IfExp):
            return self.choice(node, names)
        if isinstance(node, ast.Call) and not node.keywords and node.args:
            name = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
            if name == "abs" or (name == "value" and len(node.args) == 1):
                inner = self.value(node.args[0], names)
                if _is_tree(inner):
                    return _Term(["abs", _term(inner)]) if name == "abs" else inner
            elif name in _FOLDS and self.is_fold(node, name):
                return _fold(_FOLDS[name], self.arguments(node, _FOLDS[name], names))
        return self.lifted(self.plain(node, names))

    def is_fold(self, call: ast.Call, name: str) -> bool:
        """`x.sum(i, "*")` and `cvxpy.max(x)` are the library's to evaluate."""
        is_listed = isinstance(call.args[0], (*_COMPREHENSIONS, ast.List))
        return isinstance(call.func, ast.Name) or is_listed or name not in ("sum", "min", "max")

    def plain(self, node: ast.expr, names: Names) -> Any:
        return eval(self.compiled(node), names)  # noqa: S307

    def lifted(self, value: Any) -> Any:
        library = library_of(value)
        if library is None or library.is_model(value) or (tree := self.built.term(value)) is None:
            return value
        return tree[3] if tree[0] == "linear" and not tree[1] else _Term(tree)

    def comparisons(self, node: ast.Compare, names: Names) -> Iterator[tuple[Any, Any]]:
        left = self.value(node.left, names)
        for op, each in zip(node.ops, node.comparators):
            right = self.value(each, names)
            if isinstance(op, (ast.In, ast.NotIn)) and _is_tree(left):
                found = _fold("any", ((True, _compared("=", left, item)) for item in right))
                yield True, found if isinstance(op, ast.In) else _negated(found)
            elif type(op) in _ORDERINGS and any(map(_is_tree, (left, right))):
                yield True, _compared(_ORDERINGS[type(op)], left, right)
            else:
                test = ast.Compare(_name("left"), [op], [_name("right")])
                yield True, _applied(test, left, right, is_test=type(op) in _ORDERINGS)
            left = right

    def choice(self, node: ast.IfExp, names: Names) -> Any:
        if not _is_tree(test := self.value(node.test, names)):
            return self.value(node.body if _truth(test) else node.orelse, names)
        then, otherwise = self.value(node.body, names), self.value(node.orelse, names)
        if not any(isinstance(each, (_Formula, bool)) for each in (then, otherwise)):
            return _Term(["if", _formula(test), _term(then), _term(otherwise)])
        return _fold("all", [(test, then), (_negated(test), otherwise)])

    def arguments(self, call: ast.Call, op: str, names: Names) -> Iterator[tuple[Any, Any]]:
        """Each item with the condition under which it counts."""
        first, *others = call.args
        if others and op in ("min", "max"):
            yield from ((True, self.value(each, names)) for each in call.args)
            return
        if isinstance(first, _COMPREHENSIONS):
            for condition, inner in self.loops(first.generators, dict(names), True):
                yield condition, self.value(first.elt, inner)
        elif isinstance(first, (ast.List, ast.Tuple)):
            yield from ((True, self.value(each, names)) for each in first.elts)
        else:
            yield from ((True, self.lifted(each)) for each in self.plain(first, names))
        yield from ((True, self.value(each, names)) for each in others)

    def loops(
        self, loops: list[ast.comprehension], names: Names, condition: Any
    ) -> Iterator[tuple[Any, Names]]:
        if not loops:
            yield condition, names
            return
        for item in self.plain(loops[0].iter, names):
            _bind(loops[0].target, item, names)
            tests = (self.value(each, names) for each in loops[0].ifs)
            passes = _fold("all", ((True, t) for each in ([condition], tests) for t in each))
            if passes is not False:
                yield from self.loops(loops[1:], names, passes)


def _bind(target: ast.expr, value: Any, names: Names) -> None:
    if isinstance(target, ast.Name):
        names[target.id] = value
    elif isinstance(target, (ast.Tuple, ast.List)) and len(items := list(value)) == len(
        target.elts
    ):
        for each, item in zip(target.elts, items):
            _bind(each, item, names)
    else:
        raise Unsupported(f"{value!r} cannot be unpacked as {ast.unparse(target)} in a claim")


def _is_tree(value: Any) -> bool:
    return isinstance(value, (_Term, _Formula))


def _term(value: Any) -> Tree:
    if isinstance(value, _Formula):
        return ["if", value.tree, parts.linear((), 1), parts.linear()]
    if isinstance(value, _Term):
        return value.tree
    if not isinstance(value, Number) and getattr(value, "shape", None) != ():
        raise Unsupported(f"a {type(value).__name__} in a claim is no single number or variable")
    return parts.linear((), value)


def _truth(value: Any) -> bool:
    if library_of(value):
        raise Unsupported(f"a {type(value).__name__} in a claim is neither true nor false")
    return bool(value)


def _formula(value: Any) -> Tree:
    if isinstance(value, _Term):
        return ["!=", value.tree, parts.linear()]
    return value.tree if isinstance(value, _Formula) else ["and"] if _truth(value) else ["or"]


def _negated(value: Any) -> Any:
    return _Formula(["not", _formula(value)]) if _is_tree(value) else not _truth(value)


def _compared(op: str, left: Any, right: Any) -> _Formula:
    return _Formula([op, _term(left), _term(right)])


def _name(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())


def _applied(node: ast.expr, left: Any, right: Any, is_test: bool) -> Any:
    """Python's own result of an operator on data."""
    for value in (left, right):
        if _is_tree(value) or (is_test and library_of(value)):
            what = "a variable" if _is_tree(value) else f"a {type(value).__name__}"
            raise Unsupported(f"`{ast.unparse(node)}` with {what} is not supported in a claim")
    code = compile(ast.fix_missing_locations(ast.Expression(node)), "<claim>", "eval")
    return eval(code, {"left": left, "right": right})  # noqa: S307


def _binary(op: ast.operator, left: Any, right: Any) -> Any:
    if _is_tree(left) or _is_tree(right):
        if isinstance(op, (ast.Add, ast.Sub)):
            second = _term(right) if isinstance(op, ast.Add) else ["-", _term(right)]
            return _Term(["+", _term(left), second])
        if isinstance(op, (ast.Mult, ast.Div)):
            return _Term(["*" if isinstance(op, ast.Mult) else "/", _term(left), _term(right)])
    return _applied(ast.BinOp(_name("left"), op, _name("right")), left, right, is_test=True)


def _fold(op: str, items: Iterable[tuple[Any, Any]]) -> Any:
    """Each item has a condition, which is True or depends on the solution."""
    if op in ("all", "any"):
        return _logic(op == "all", items)
    pairs = list(items)
    if not any(_is_tree(each) for pair in pairs for each in pair):
        plain: dict[str, Callable[..., Any]] = {"min": min, "max": max}
        values = [item for _, item in pairs]
        return reduce(operator.add, values, 0) if op == "sum" else plain[op](values)
    if op != "sum" and any(condition is not True for condition, _ in pairs):
        raise Unsupported(f"a {op} whose filter has a variable is not supported in a claim")
    terms = [
        _term(item) if test is True else ["if", _formula(test), _term(item), parts.linear()]
        for test, item in pairs
    ]
    return _Term(["+" if op == "sum" else op, *terms])


def _logic(is_all: bool, items: Iterable[tuple[Any, Any]]) -> Any:
    """As in Python, it stops at the first item that settles it."""
    trees = []
    for condition, item in items:
        if condition is not True:
            trees.append(["implies" if is_all else "and", _formula(condition), _formula(item)])
        elif _is_tree(item):
            trees.append(_formula(item))
        elif _truth(item) != is_all:
            return not is_all
    return _Formula(["and" if is_all else "or", *trees]) if trees else is_all
