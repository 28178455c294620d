"""Calls. A function of the user's is followed, and any other must leave the model alone."""

import ast
from dataclasses import replace

from verifier.model import nodes as n
from verifier.readers.python import (
    attributes,
    building,
    data,
    functions,
    mutables,
    naming,
    syntax,
    tables,
)
from verifier.readers.python import scopes as s
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.libraries import library_of
from verifier.readers.python.modules import Modules
from verifier.readers.python.scalars import settled
from verifier.readers.python.state import MOST_CALLS, Reading
from verifier.readers.python.statements import Statements
from verifier.readers.python.values import (
    NONE,
    Choice,
    Class,
    Data,
    External,
    Function,
    Group,
    Instance,
    Lost,
    Names,
    Native,
    Pending,
    Table,
    Term,
    Thing,
    Unfollowed,
    Value,
    merged,
    touches_model,
)

_ITERATORS = ("itertools.", *(f"builtins.{x}" for x in ("zip", "map", "enumerate", "reversed")))
MODEL_MAKERS = {"Model", "LpProblem", "ConcreteModel", "AbstractModel", "CreateSolver", "Solver"}


class Calls:
    def __init__(self, r: Reading, modules: Modules) -> None:
        self.r, self.modules = r, modules
        self.active: list[ast.AST] = []
        self.called: set[ast.AST] = set()

    def __call__(self, function: Value, arguments: Arguments) -> Value:
        r = self.r
        r.step()
        try:
            return self._call(settled(r, function), arguments)
        except Unfollowed as error:
            if error.code == "decision-in-condition" and not r.reporting:
                return r.refuse(error, r.current)
            return r.gave_up(error, function, *arguments.all)

    def _call(self, function: Value, arguments: Arguments) -> Value:
        r = self.r
        match function:
            case Choice():
                return r.each_way(function, lambda arm: self(arm, arguments))
            case External(path):
                if known := functions.function_at(path):
                    found = self(known, arguments)
                    if isinstance(found, Table) and path.startswith(_ITERATORS):
                        found.store.iterator = Pending()
                    return found
                if library := library_of(path):
                    return building.call_library(r, library, path, arguments)
                return building.unknown_call(r, path.rpartition(".")[2], arguments)
            case Native(run, bound, builds):
                arguments = replace(arguments, this=bound or NONE)
                if builds:
                    return building.or_refused(r, arguments, lambda: run(r, arguments))
                if arguments.spreads:
                    raise Unfollowed("the arguments of this call depend on the data")
                return run(r, arguments)
            case Thing():
                return building.or_refused(r, arguments, lambda: function.call(r, arguments))
            case Function() if not arguments.spreads:
                return self.follow(function, arguments)
            case Function():
                return self.follow(function, arguments, open_ended=True)
            case Class():
                return self.construct(function, arguments)
            case Instance(of) if isinstance(own := attributes.member_of(of, "__call__"), Function):
                return self(replace(own, bound=function), arguments)
            case Term(expr) if t.varies(expr):
                return building.value_of(r, function)
            case Term() | Data() if not arguments.all[1:] and r.built.drafts and _is_pyomo(r):
                return mutables.current(r, function)  # a parameter is called for its value
            case Lost(fault) if fault.code != "undefined-name" and not r.reporting:
                return r.refuse(Unfollowed(fault.message, fault=fault), r.current)
        return building.unknown_call(r, "this function", arguments)

    def follow(self, function: Function, arguments: Arguments, open_ended: bool = False) -> Value:
        r, node = self.r, function.node
        if self.active.count(node) > 1 or len(self.active) >= MOST_CALLS:
            message = f"recursion, and calls more than {MOST_CALLS} deep, are not followed"
            error = Unfollowed(message)
            if r.current or touches_model(*arguments.all):
                return self._too_deep(function, arguments, error)
            raise error
        body = (
            node.body
            if isinstance(node.body, list)
            else [ast.copy_location(ast.Return(node.body), node.body)]
        )
        file = function.names.file
        if ("call", id(node)) not in file.facts:
            yields = any(isinstance(x, ast.Yield | ast.YieldFrom) for x in syntax.own_nodes(body))
            file.facts["call", id(node)] = (
                syntax.assigned_once(body),
                yields,
                syntax.mentioned(node),
            )
        once, yields, mentioned = file.facts["call", id(node)]
        title = getattr(node, "name", "")
        parent = function.names
        if parent.of_class and parent.parent:
            parent = parent.parent
        parameters = self.parameters(function, arguments, open_ended)
        if mentioned & MODEL_MAKERS or title == "__init__":
            parameters = {
                name: self.argument(name, x, bool(mentioned & MODEL_MAKERS))
                for name, x in parameters.items()
            }
        names = Names(file, parent, parameters, once=once - parameters.keys())
        if isinstance(function.bound, Instance) and function.names.of_class:
            names.values |= {"__class__": function.names.of_class, "__self__": function.bound}
        if yields:
            names.values["yield"] = produced = tables.new_table(r, "list")
        run, start = Statements(r, names, self.modules), r.scope
        run.shared += [x.expr for x in parameters.values() if isinstance(x, Term)]
        self.active.append(node)
        self.called.add(node)
        owner = function.bound.of.node.name if isinstance(function.bound, Instance) else ""
        r.calls.append(((title, owner), names))
        try:
            alive = run.block(body)
        finally:
            self.active.pop()
            r.calls.pop()
        return settled(r, produced) if yields else self.result(run.returns, start, alive)

    def _too_deep(self, function: Function, arguments: Arguments, error: Unfollowed) -> Value:
        r = self.r
        reached = [
            self.modules.variable(function.names, x) for x in syntax.mentioned(function.node)
        ]
        known = [x for x in reached if not isinstance(x, Lost)]
        if touches_model(function, *arguments.all, *known) and not r.reporting:
            return r.refuse(error, r.current)
        return r.computed()

    def argument(self, name: str, value: Value, builds: bool) -> Value:
        """The arguments of the function that makes a model are its inputs, under their names."""
        r = self.r
        if r.current or s.loops(r.scope):
            return value
        if isinstance(value, Data) and all(map(t.is_constant, value.steps)) and builds:
            r.symbols.inputs[data.place_of(value)] = name
            value.origin.computed &= bool(value.steps)
        return naming.as_input(r, name, value)

    def result(
        self, returns: list[tuple[s.Frames, Value]], start: s.Frames, alive: n.Expr
    ) -> Value:
        found: Value | None = None if alive == t.FALSE else NONE
        for scope, value in reversed(returns):
            frames = s.beyond(scope, start)
            if reason := s.blindness(frames):
                values = [value for _, value in returns]
                return Lost(reason) if touches_model(*values) else self.r.computed()
            own = [x for x in frames if isinstance(x, s.Guard)]
            found = value if found is None else merged(s.conditions(own), value, found)
        return found or NONE

    def parameters(
        self, function: Function, arguments: Arguments, open_ended: bool
    ) -> dict[str, Value]:
        r, signature = self.r, function.node.args
        given = [*filter(None, [function.bound]), *arguments.positional]
        plain = [a.arg for a in (*signature.posonlyargs, *signature.args)]
        every = [*plain, *(a.arg for a in signature.kwonlyargs)]
        found = dict(zip(plain, given, strict=False))
        found |= {name: value for name, value in arguments.named.items() if name in every}
        defaults = dict(function.defaults)
        for name in (name for name in every if name not in found):
            if open_ended:
                error = Unfollowed("the arguments of this call depend on the data")
                found[name] = r.gave_up(error, *arguments.spreads)
                naming.name_value(r, name, found[name])
            elif name in defaults:
                found[name] = defaults[name]
            else:
                raise Unfollowed(f"this call lacks its argument `{name}`")
        if signature.vararg:
            found[signature.vararg.arg] = Group(tuple(given[len(plain) :]))
        elif len(given) > len(plain):
            raise Unfollowed(f"the function takes {len(plain)} arguments, but gets {len(given)}")
        if signature.kwarg:
            rest = (((), (n.Sym(k),), v) for k, v in arguments.named.items() if k not in every)
            found[signature.kwarg.arg] = tables.dict_of(r, rest)
        return found

    def construct(self, of: Class, arguments: Arguments) -> Value:
        r = self.r
        self.called.add(of.node)
        bases = (base.path for base in of.bases if isinstance(base, External))
        if any(library_of(path) and not path.endswith("ConstrsGenerator") for path in bases):
            return r.refuse(Unfollowed("a class that is derived from a library's is not followed"))
        this = Instance(of, tables.new_table(r, "object"), r.computed(free=True))
        if isinstance(start := attributes.member_of(of, "__init__"), Function):
            self.follow(replace(start, bound=this), arguments, bool(arguments.spreads))
            return this
        fields = [
            x.target.id
            for x in of.node.body
            if isinstance(x, ast.AnnAssign) and isinstance(x.target, ast.Name)
        ]
        for name, value in (
            *zip(fields, arguments.positional, strict=False),
            *arguments.named.items(),
        ):
            attributes.put(r, this, name, self.argument(name, value, builds=False))
        if isinstance(later := attributes.member_of(of, "__post_init__"), Function):
            self.follow(replace(later, bound=this), Arguments())
        return this


def _is_pyomo(r: Reading) -> bool:
    return r.built.drafts[-1].library.name == "Pyomo"
