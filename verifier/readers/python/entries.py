"""The functions and classes that make a model, and that the script itself does not call."""

import ast
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from verifier.model.findings import refusal
from verifier.model.nodes import Fault
from verifier.readers.python import naming, syntax
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.building import ModelObject
from verifier.readers.python.calls import MODEL_MAKERS, Calls
from verifier.readers.python.libraries import library_of
from verifier.readers.python.literals import known
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    UNKNOWN,
    Class,
    Data,
    External,
    Function,
    Instance,
    Names,
    Value,
)

_RESULTS = {
    "X",
    "x",
    "getAttr",
    "objVal",
    "ObjVal",
    "varValue",
    "value",
    "solution_value",
    "status",
}
_BUILDS = re.compile(
    r"(?i)add|set_?obj|fix|constraint|objective$|var$|lpvariable|lpsum|xsum|[lu]b$"
)
_SOLVES = {"solve", "optimize", "Solve"}


def uncalled(r: Reading, module: Names, calls: Calls) -> Iterator[Callable[[], object]]:
    """Those that no other one calls come first, since they may build on the rest."""
    own = {
        name: value
        for name, value in module.values.items()
        if isinstance(value, Function | Class) and getattr(value.node, "name", "") == name
    }
    mentions = {name: syntax.mentioned(value.node) - {name} for name, value in own.items()}
    makers = {name for name in own if mentions[name] & MODEL_MAKERS}
    while more := {name for name in own if name not in makers and mentions[name] & makers}:
        makers |= more
    inner = {name for maker in makers for name in mentions[maker]}
    for name in sorted((name for name in own if name in makers), key=lambda name: name in inner):
        value = own[name]
        if value.node not in calls.called and value.names.file is module.file:
            yield _start(r, value)


def named(r: Reading, module: Names, name: str) -> Callable[[], object]:
    """The function or class of that name, whether or not the script has called it."""
    if not isinstance(value := module.values.get(name), Function | Class):
        message = f"we cannot follow how {module.file.source.name} defines {name}"
        raise refusal("unsupported", message, hint="a decorator may hide it")
    return _start(r, value)


def _start(r: Reading, value: Function | Class) -> Callable[[], object]:
    return partial(_call, r, value) if isinstance(value, Function) else partial(_use, r, value)


def _arguments(r: Reading, function: Function) -> Arguments:
    """Every parameter is an input. A default that is a number or a table is its instance."""
    signature, defaults, file = function.node.args, dict(function.defaults), function.names.file
    positional, named = list[Value](), dict[str, Value]()
    for parameter in [*signature.posonlyargs, *signature.args, *signature.kwonlyargs][
        bool(function.bound) :
    ]:
        name = parameter.arg
        with r.at(file.span(parameter)):
            value = naming.as_input(r, name, defaults[name]) if name in defaults else r.data(name)
            value = _given_model(r, function, parameter) or value
            if name in defaults and isinstance(value, Data) and value is not defaults[name]:
                value.origin.recipe, value.origin.given = name, True
            if name in defaults and not isinstance(value, Data) and known(value) is not UNKNOWN:
                r.diagnostics.has_defaults = True
                if syntax.is_tested(name, function.node):
                    r.assume(f"the model is read for the default value of `{name}`")
                elif known(value) is None:
                    value = r.data(name)
        if (
            isinstance(value, Data)
            and isinstance(parameter.annotation, ast.Name)
            and parameter.annotation.id in ("int", "float")
        ):
            r.uses.numbers.append(value)
        if parameter in signature.posonlyargs:
            positional.append(value)
        else:
            named[name] = value
    return Arguments(tuple(positional), named)


def _given_model(r: Reading, function: Function, parameter: ast.arg) -> Value | None:
    """A parameter whose annotation is a library's model stands for an empty one."""
    head, dot, rest = ast.unparse(parameter.annotation or ast.Name("")).partition(".")
    known_as = function.names.values.get(head)
    if not isinstance(known_as, External) or r.current:
        return None
    if (path := known_as.path + dot + rest).rpartition(".")[2] not in MODEL_MAKERS:
        return None
    if not library_of(path) or not isinstance(
        model := r.call(External(path), Arguments()), ModelObject
    ):
        return None
    model.draft.is_parameter = True
    return model


def _call(r: Reading, function: Function) -> Value:
    with r.at(function.names.file.span(function.node)):
        return r.call(function, _arguments(r, function))


def _use(r: Reading, of: Class) -> None:
    """Make an object, and call in their order the methods that no other method calls."""
    methods = {
        name: x
        for name, x in of.names.values.items()
        if isinstance(x, Function) and x.role != "property"
    }
    with r.at(of.names.file.span(of.node)):
        start = methods.get("__init__")
        this = r.call(of, _arguments(r, replace(start, bound=of)) if start else Arguments())
    if not isinstance(this, Instance):
        return
    mentions = {name: syntax.mentioned(method.node) for name, method in methods.items()}
    own_calls = {
        name: syntax.own_methods(method.node) & methods.keys() - {name}
        for name, method in methods.items()
    }
    for _ in methods:
        for name in methods:
            mentions[name] = mentions[name].union(*(mentions[other] for other in own_calls[name]))
    inner = {name for called in own_calls.values() for name in called}
    outer = [name for name in methods if name not in inner and not name.startswith("__")]
    followed, of_model = [], _holders_of_model(of.node)

    def stage(name: str) -> int:
        """Preparing data, making the model, adding to it, solving it, and reporting."""
        if mentions[name] & MODEL_MAKERS:
            return 0
        later = outer[outer.index(name) :]
        if any(mentions[other] & MODEL_MAKERS for other in later):
            if not mentions[name] & (_SOLVES | _RESULTS | of_model) and not any(
                map(_BUILDS.match, mentions[name])
            ):
                return -1
        if mentions[name] & _SOLVES:
            return 2
        return 3 if mentions[name] & _RESULTS and not any(map(_BUILDS.match, mentions[name])) else 1

    for name in sorted(outer, key=stage):
        if stage(name) <= 0 or r.current or (r.built.drafts and stage(name) < 3):
            method = methods[name]
            before = r.built.size()
            _call(r, replace(method, bound={"": this, "classmethod": of}.get(method.role)))
            if r.built.size() != before or stage(name) < 0:
                followed.append(name)
    if len(followed) > 1 and r.built.drafts:
        with r.at(r.built.drafts[-1].span):
            message = (
                f"we take it that these methods are called in this order: {', '.join(followed)}"
            )
            r.diagnostics.remarks.append((Fault("assumed", message, r.span, severity="note"), None))


def _holders_of_model(node: ast.ClassDef) -> set[str]:
    """The names that a new model is assigned to."""
    assignments = (x for x in ast.walk(node) if isinstance(x, ast.Assign))
    targets = (x.targets[0] for x in assignments if syntax.mentioned(x.value) & MODEL_MAKERS)
    return set(filter(None, map(syntax.target_name, targets)))
