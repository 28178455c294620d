"""How the code arrives at a value that we do not follow, as text with no local name in it.

Two values with one recipe are equal wherever the arguments and files are. Where that cannot be
promised, the recipe holds a mark of the exact source text, which only the same reading has again.
"""

import ast
import re
from collections.abc import Iterable
from copy import copy
from typing import Any

from verifier.model import nodes as n
from verifier.model.walk import digest, slots
from verifier.readers.python import scopes as s
from verifier.readers.python import syntax
from verifier.readers.python import terms as t
from verifier.readers.python import values as v
from verifier.readers.python.records import Evaluation, Sources

_LONGEST = 90
_PURE = re.compile(
    r"(?!.*(random|input|next|empty|now|today))"
    r"(builtins|math|statistics|itertools|numpy|scipy|pandas|json)\..*"
)
_PURE_METHODS = re.compile(
    "sum|mean|median|min|max|std|unique|astype|round|fillna|count|split|strip|lower|upper|"
    "groupby|set_index|to_dict|tolist"
)


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[:50]}…{digest(text)}"


def is_pure(at: Evaluation) -> bool:
    """Whether it is an expression that gives the same each time for the same operands."""
    if not isinstance(at.node, ast.Call):
        return isinstance(at.node, ast.expr)
    callee = at.node.func
    name = f".{callee.attr}" if isinstance(callee, ast.Attribute) else ""
    owner = at.operands.get(callee.value if isinstance(callee, ast.Attribute) else callee)
    if isinstance(owner, v.External):
        return bool(_PURE.fullmatch(owner.path + name))
    return isinstance(owner, v.Data) and bool(_PURE_METHODS.fullmatch(name[1:]))


class Recipe:
    """Writes one recipe. An index is named by its place in `indices`, or else as it turns up."""

    def __init__(self, sources: Sources, indices: Iterable[str] = ()) -> None:
        self.sources = sources
        self.indices = list(indices)
        self.marked = False
        self.seen: list[object] = []

    def mark(self) -> str:
        self.marked = True
        return f"<{digest(f'{self.sources.text} {self.sources.sites.total()}')}>"

    def code(self, at: Evaluation) -> str:
        """The code, with the recipes of its operands and of the variables that it reads."""
        unevaluated: list[ast.AST] = []

        def filled(node: Any) -> Any:
            if isinstance(node, list):
                return list(map(filled, node))
            if not isinstance(node, ast.AST):
                return node
            if isinstance(at.node, ast.expr) and node in at.operands:
                return ast.Name(self.value(at.operands[node]))
            unevaluated.append(node := copy(node))
            for name, part in ast.iter_fields(node):
                setattr(node, name, filled(part))
            return node

        tree = filled(at.node)
        own = at.names.values if at.variables is None else at.variables
        read = self.variables(unevaluated, own, at.names)
        names = [x for x in unevaluated if isinstance(x, ast.Name)]
        local = {x.id for x in names if isinstance(x.ctx, ast.Store)} | read.keys()
        local -= {x.arg for x in unevaluated if isinstance(x, ast.arg)}
        spelt = {
            x: f"_v{k}" for k, x in enumerate(dict.fromkeys(x.id for x in names)) if x in local
        }
        for name in names:
            name.id = spelt.get(name.id, name.id)
        where = "".join(f", {spelt.get(name, name)}={text}" for name, text in read.items())
        return " ".join(ast.unparse(tree).split("\n")) + where

    def variables(
        self, code: list[ast.AST], own: dict[str, v.Value], names: v.Names
    ) -> dict[str, str]:
        """Those that the code mentions, and the modules from which other names may come."""
        wanted, found = {x.attr for x in code if isinstance(x, ast.Attribute)}, {}
        stored = {x.id for x in code if isinstance(x, ast.Name) and isinstance(x.ctx, ast.Store)}
        for name in dict.fromkeys(x.id for x in code if isinstance(x, ast.Name)):
            scopes = (own, *(x.values for x in _outwards(names.parent)))
            value = next((x[name] for x in scopes if name in x), None)
            if value is not None and not (isinstance(value, v.Stale) and name in stored):
                found[name] = self.value(value, wanted)
        return found | {star: "*" for scope in _outwards(names) for star in scope.stars}

    def value(self, value: v.Value | None, wanted: set[str] | None = None) -> str:
        """Of an object, only the attributes that are `wanted` count, if we know which."""
        match value:
            case None:
                return ""
            case v.Term(expr) | v.Truth(expr) | v.Domain(expr):
                return self.expr(expr) + ("{}" if getattr(value, "is_set", False) else "")
            case v.Data(origin, steps):
                while origin.successor:
                    origin = origin.successor
                return self.expr(n.Ref(origin.name, steps))
            case v.Marker(name) | v.External(name):
                return name.removeprefix("builtins.")
            case v.Group(items) | v.Text(_, items) if items:
                return f"{type(value).__name__}({self.listed(items)})"
            case v.Slice(start, stop, step):
                return ":".join(map(self.value, (start, stop, step)))
            case v.Choice(condition, then, otherwise):
                return (
                    f"({self.value(then)} if {self.expr(condition)} else {self.value(otherwise)})"
                )
            case v.Stale(last):
                return self.value(last)
            case v.Table() | v.Function() | v.Class() | v.Instance() if value in self.seen:
                return f"^{self.seen.index(value)}"
            case v.Table():
                self.seen.append(value)
                return shortened(self.table(value, wanted))
            case v.Function(node, names, defaults, bound):
                self.seen.append(value)
                code = list(ast.walk(node))
                given = self.value(bound, syntax.mentioned(node))
                given += self.listed(default for _, default in defaults)
                return shortened(
                    ast.unparse(node) + given + str(self.variables(code, names.values, names))
                )
            case v.Class(node, names, bases):
                self.seen.append(value)
                members = sorted(x for x in names.values if wanted is None or x in wanted)
                inherited = (self.value(base, wanted) for base in bases)
                return f"class({self.listed(map(names.values.get, members))}, {[*inherited]})"
            case v.Instance(of, attributes):
                methods = (isinstance(v.member_of(of, x), v.Function) for x in wanted or ())
                wanted = None if any(methods) else wanted  # a method may read any attribute
                return self.value(of, wanted) + self.table(attributes, wanted)
            case v.Module(names) if wanted is not None:
                return self.listed(map(names.values.get, sorted(wanted)))
            case v.Thing() if held := value.state():
                return self.value(held, wanted)
        return self.mark()

    def listed(self, values: Iterable[v.Value | None]) -> str:
        return ", ".join(map(self.value, values))

    def table(self, table: v.Table, wanted: set[str] | None) -> str:
        store, entries = table.store, table.store.entries
        if store.kind == "object" and wanted is not None:
            entries = [x for x in entries if x.key and t.plain(x.key[0]) in wanted]
        own = [(name, dict(table.view).get(name, n.Ref(name))) for name in s.indices(store.scope)]
        parts = [f"{self.index(name)}={self.expr(expr)}" for name, expr in own]
        for entry in entries:
            owner = (part for name, expr in entry.owner for part in (n.Ref(name), expr))
            key = self.expr((*owner, *(entry.key or ()))) + "+" * entry.adds
            parts.append(f"{self.frames(entry.frames)}{key}: {self.value(entry.value)}")
        return f"{store.kind}({', '.join(parts)}{self.listed((store.default, store.replaced_by))})"

    def frames(self, frames: Iterable[s.Frame]) -> str:
        return "".join(
            f"for {self.expr(s.references([x]))} in {self.expr(x.over)}: "
            if isinstance(x, s.Loop)
            else f"if {self.expr(x.condition)}: "
            for x in frames
            if not isinstance(x, s.Blind)
        )

    def index(self, name: str) -> str:
        if name not in self.indices:
            self.indices.append(name)
        return f"_{self.indices.index(name)}"

    def expr(self, node: Any) -> str:
        match node:
            case tuple():
                return ", ".join(map(self.expr, node))
            case n.Num() | n.Sym():
                return repr(node.text) if isinstance(node, n.Sym) else str(node.value)
            case n.Ref(name) | n.Bind(name) if name.startswith(t.INDEX):
                return self.index(name)
            case n.Ref(name, steps) if name in self.sources.origins:
                recipe = self.sources.origins[name].recipe
                return recipe + "".join(f"[{self.expr(step)}]" for step in steps)
            case n.Call(function, args):
                return shortened(f"{function}({self.expr(args)})")
            case n.Add(parts):
                return shortened(f"({' + '.join(map(self.expr, parts))})")
            case n.Binary(op, left, right) | n.Compare(op, left, right):
                return shortened(f"({self.expr(left)} {op} {self.expr(right)})")
            case n.Ref():
                return self.mark()
            case n.Node():
                fields = (self.expr(getattr(node, name)) for name in slots(type(node)))  # type: ignore[arg-type]
                order = self.sources.history if isinstance(node, n.Fold) else ""
                return shortened(f"{type(node).__name__}({'; '.join(fields)}){order}")
        return str(node)


def _outwards(names: v.Names | None) -> Iterable[v.Names]:
    while names:
        yield names
        names = names.parent
