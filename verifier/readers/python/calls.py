"""Calls. A function of the user's is followed, and any other must leave the model alone."""

import ast
from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.walk import free_names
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
from verifier.readers.python.literals import known
from verifier.readers.python.methods import lazy
from verifier.readers.python.modules import Modules
from verifier.readers.python.recipes import Recipe
from verifier.readers.python.scalars import settled
from verifier.readers.python.state import MOST_CALLS, Reading
from verifier.readers.python.statements import Statements
from verifier.readers.python.values import (
    NO,
    NONE,
    UNKNOWN,
    YES,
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
    Table,
    Term,
    Thing,
    Unfollowed,
    Value,
    hold,
    member_of,
    merged,
    touches_model,
)

_ITERATORS = (
    "itertools.",
    *(f"builtins.{x}" for x in ("zip", "map", "enumerate", "reversed", "iter")),
)
_HOOKS = ("__new__", "__setattr__", "__getattribute__")
MODEL_MAKERS = {
    "createModel",
    "Model",
    "LpProblem",
    "ConcreteModel",
    "AbstractModel",
    "CreateSolver",
    "Solver",
}


class Calls:
    def __init__(self, r: Reading, modules: Modules) -> None:
        self.r, self.modules = r, modules
        self.active: list[ast.AST] = []
        self.called: set[ast.AST] = set()

    def __call__(self, function: Value, arguments: Arguments) -> Value:
        r = self.r
        r.step()
        if arguments.named.get("relax", NO) != NO and isinstance(function, Native):
            r.guess("this solves the relaxation, but we read whole numbers", "conflation")
        if known(arguments.named.get("mip", YES)) != 1 and isinstance(function, External):
            r.refuse(Unfollowed("this makes the solver drop integrality, which is not followed"))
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
                    size, found = r.built.size(), self(known, arguments)
                    effects = size[1:] != r.built.size()[1:]
                    is_lazy = path.startswith(_ITERATORS)
                    return lazy(found, arguments.all, effects=effects) if is_lazy else found
                if path.startswith(("errata.", "verifier.")):  # our own checks change no model
                    return building.Inert()
                if library := library_of(path):
                    return _of_library(building.call_library(r, library, path, arguments))
                module, _, name = path.rpartition(".")
                return building.unknown_call(r, name, arguments, module)
            case Native(run, bound, builds):
                arguments = replace(arguments, this=bound or NONE)
                if builds:
                    return _of_library(building.or_refused(r, arguments, lambda: run(r, arguments)))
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
            case Instance(of) if isinstance(own := member_of(of, "__call__"), Function):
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
            file.facts["call", id(node)] = (
                syntax.assigned_once(body),
                syntax.mentioned(node),
                syntax.traits(body),
            )
        once, mentioned, (yields, closes, stores) = file.facts["call", id(node)]
        title = getattr(node, "name", "")
        parent = function.names
        if parent.of_class and parent.parent:
            parent = parent.parent
        parameters = self.parameters(function, arguments, open_ended)
        builds, site = bool(mentioned & MODEL_MAKERS), f"{file.source.name}:{node.lineno}"
        if not s.loops(r.scope) and site in r.inferred.repeated:
            parameters = {
                k: self.argument(k, self.own_input(x), True) for k, x in parameters.items()
            }
        elif not s.loops(r.scope) and not r.current and (builds or title == "__init__"):
            parameters = {name: self.argument(name, x, builds) for name, x in parameters.items()}
        is_again = builds and node in self.called
        names = Names(file, parent, parameters, once=once - parameters.keys())
        if isinstance(function.bound, Instance) and function.names.of_class:
            names.values |= {"__class__": function.names.of_class, "__self__": function.bound}
        if yields:
            names.values["yield"] = produced = tables.new_table(r, "list")
        run, start = Statements(r, names, self.modules), r.scope
        before = r.built.size(), len(r.built.drafts)
        hold(Group(tuple(parameters.values())))
        self.active.append(node)
        self.called.add(node)
        owner = function.bound.of.node.name if isinstance(function.bound, Instance) else ""
        r.calls.append(((title, owner), names))
        try:
            alive = run.block(body)
        finally:
            self.active.pop()
            r.calls.pop()
        if not closes:  # a function inside it keeps its variables alive
            hold(Group(tuple(names.values.values())), -1)
        if is_again and len(r.built.drafts) > before[1]:
            r.inferred.repeated.add(site)
        if yields:
            effects = before[0][1:] != r.built.size()[1:] or (stores and bool(r.current))
            return lazy(settled(r, produced), parameters.values(), effects=effects)
        found = self.result(run.returns, start, alive)
        if function.cache is not None and r.current and len(r.built.drafts) == before[1]:
            self.require_same(function, function.cache, found, before[0] != r.built.size())
        return found

    def require_same(
        self, function: Function, cache: list[object], result: Value, builds: bool
    ) -> None:
        """A cached function runs only once, so it must not matter that we follow each call."""
        homes = {x: self.modules.home(function.names, x) for x in syntax.mentioned(function.node)}
        own = {
            *syntax.assigned(ast.iter_child_nodes(function.node)),
            *syntax.parameters(function.node),
        }
        read = {x: home.values.get(x) for x, home in homes.items() if x not in own}
        recipe = (writer := Recipe(self.r.sources)).value(function)
        versions = [x.store.version for x in read.values() if isinstance(x, Table)]
        cache.append((read, versions, "" if writer.marked else recipe))
        in_loop = s.loops(self.r.scope) and any(x in homes[x].looped for x in read)
        if builds or in_loop or cache[0] != cache[-1]:
            error = Unfollowed(
                "a cached function that builds, or reads what changes, is not followed"
            )
            self.r.refuse(error, self.r.current)
        hold(result)
        if isinstance(result, Table):
            result.store.frozen = True

    def _too_deep(self, function: Function, arguments: Arguments, error: Unfollowed) -> Value:
        r = self.r
        reached: list[Value] = [function]
        for each in reached:
            if isinstance(each, Function):
                found = (self.modules.variable(each.names, x) for x in syntax.mentioned(each.node))
                reached += [x for x in found if not isinstance(x, Lost) and x not in reached]
        if touches_model(*arguments.all, *reached) and not r.reporting:
            return r.refuse(error, r.current)
        return r.computed()

    def own_input(self, value: Value) -> Value:
        """A builder that is called with several numbers is one model, with that as an input."""
        if not isinstance(value, Term) or isinstance(value.expr, n.Num | n.Sym | n.Ref):
            return value
        origins = map(self.r.sources.origins.get, free_names(value.expr))
        if any(x is None or x.literal is not UNKNOWN for x in origins):
            return value  # it belongs to the instance
        return self.r.result_of(lambda recipe: recipe.value(value))

    def argument(self, name: str, value: Value, builds: bool) -> Value:
        """The arguments of the function that makes a model are its inputs, under their names."""
        r = self.r
        if isinstance(value, Data) and all(map(t.is_constant, value.steps)) and builds:
            r.symbols.inputs[data.place_of(value)] = r.symbols.parameters[data.place_of(value)] = (
                name
            )
            value.origin.computed &= bool(value.steps)
        if isinstance(found := naming.as_input(r, name, value), Data) and found is not value:
            r.symbols.parameters[data.place_of(found)] = name
        return found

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
        if hook := next((x for x in _HOOKS if member_of(of, x)), None):
            raise Unfollowed(f"a class that defines `{hook}` is not followed")
        rest = r.computed(free=True)
        r.sources.repeats["self"] += 1
        rest.origin.recipe = "self" + "'" * (r.sources.repeats["self"] - 1)
        r.sources.roots.add(rest.origin.recipe)
        this = Instance(of, tables.new_table(r, "object"), rest)
        if isinstance(start := member_of(of, "__init__"), Function):
            self.follow(replace(start, bound=this), arguments, bool(arguments.spreads))
            return this
        for name, value in (
            *zip(_fields(of), arguments.positional, strict=False),
            *arguments.named.items(),
        ):
            is_early = not (r.current or s.loops(r.scope))
            attributes.put(r, this, name, self.argument(name, value, False) if is_early else value)
        if isinstance(later := member_of(of, "__post_init__"), Function):
            self.follow(replace(later, bound=this), Arguments())
        return this


def _of_library(value: Value) -> Value:
    """What a library gives is an object of its own, even if it is only a constant."""
    if isinstance(value, Term) and value.identity.mutable is None:
        value.identity.mutable = True
    return value


def _fields(of: Class) -> list[str]:
    """Of a dataclass, with those of its bases first."""
    inherited = (x for base in of.bases[::-1] if isinstance(base, Class) for x in _fields(base))
    typed = (x for x in of.node.body if isinstance(x, ast.AnnAssign))
    own = (ast.unparse(x.target) for x in typed if "ClassVar" not in ast.unparse(x.annotation))
    return list(dict.fromkeys((*inherited, *own)))


def _is_pyomo(r: Reading) -> bool:
    return r.built.drafts[-1].library.name == "Pyomo"
