"""Calls of code that we do not read."""

import ast
import re

from verifier.readers.python import data, tables
from verifier.readers.python import scopes as s
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.building.objects import Inert, ModelObject
from verifier.readers.python.building.solving import mark_solved
from verifier.readers.python.library import Library
from verifier.readers.python.recipes import Recipe
from verifier.readers.python.state import Reading
from verifier.readers.python.values import (
    Data,
    Function,
    Lost,
    Native,
    Table,
    Unfollowed,
    Value,
    constant,
    parts_of,
    touches_model,
)

_LOADS = re.compile(r"read_\w+|loads?|loadtxt|genfromtxt|safe_load|open|input|parse_args|read\w*")


OUTPUT = {"info", "debug", "warning", "error", "write", "print", "set_instance"}


# A function of these whose result is dropped is called to change its first argument.
_CHANGE_THEIR_FIRST = ("builtins", "bisect", "operator", "random", "numpy")
_LOOKS_ONLY = re.compile("(?i)plot|scatter|show|draw|save|dump|^to_|check|valid|assert|close")


def call_library(r: Reading, library: Library, path: str, call: Arguments) -> Value:
    name = path.rpartition(".")[2]
    if isinstance(found := library.named(path), Native):
        return r.call(found, call)
    if library.is_harmless(library.spelt(name)) or r.reporting:
        return r.computed(free=True)
    error = Unfollowed(f"`{name}` of {library.name} is not supported")
    return r.refuse(error, r.current) if touches_model(*call.all) else Lost(r.fault(error))


def unknown_call(r: Reading, name: str, call: Arguments, module: str = "") -> Value:
    """A call of code that we do not see. It may do anything to what it is given."""
    models = [x for x in call.all if isinstance(x, ModelObject)]
    if name == "set_instance" and models:
        r.built.persistent[call.this] = models[0].draft
    if name == "solve" and (
        draft := models[0].draft if models else r.built.persistent.get(call.this)
    ):
        mark_solved(r, draft)
        return Inert()
    error = Unfollowed(f"`{name}` is given a part of the model, and we cannot follow what it does")
    results = [_probed(r, x, name) for x in call.all if isinstance(x, Function)]
    given = [x for x in call.all if not (isinstance(x, Lost) and x.fault.code == "undefined-name")]
    if touches_model(*given, *results) and not r.reporting and name not in OUTPUT:
        lost = (x for value in given for x in parts_of(value) if isinstance(x, Lost))
        error.fault = next((x.fault for x in lost), None)
        return r.refuse(error, r.current)
    is_statement = len(r.evaluations) > 1 and isinstance(r.evaluations[-2].node, ast.Expr)
    has_effect = is_statement and name not in (*OUTPUT, "seed") and not _LOOKS_ONLY.search(name)
    changes = module.partition(".")[0] in _CHANGE_THEIR_FIRST and has_effect
    changed = call.positional[: changes or name.startswith(("heap", "shuffle"))] or [
        call.named.get("out")
    ]
    if isinstance(changed[0], Table):
        tables.spoil(r, changed[0], error)
    elif isinstance(changed[0], Data):
        data.change(r, changed[0])
    elif name == "seed":
        r.sources.history += f" seed({Recipe(r.sources).listed(call.all)})"
    elif has_effect:
        if any(isinstance(x, Data | Table) for x in call.all):
            r.skip(constant(name), *call.all, kind="call")
    return r.computed(free=bool(_LOADS.fullmatch(name)))


def _probed(r: Reading, function: Function, name: str) -> Value:
    """See what a function does that is handed to code which may call it any number of times."""
    signature = function.node.args
    count = len(signature.args) - len(signature.defaults) - bool(function.bound)
    reason = r.fault(
        Unfollowed(f"we cannot follow how `{name}` calls a function that builds the model")
    )
    with r.inside(s.Blind(reason)):
        return r.call(function, Arguments(tuple(r.computed() for _ in range(count))))
