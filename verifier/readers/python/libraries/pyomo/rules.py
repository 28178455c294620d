"""Rules and tables that give a component a value for each of its keys."""

from collections.abc import Callable

from verifier.readers.python import building as b
from verifier.readers.python import containers as c
from verifier.readers.python import data, tables
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.libraries.pyomo.objects import Block, Indexed, members_of
from verifier.readers.python.literals import known
from verifier.readers.python.state import Reading
from verifier.readers.python.tables import Key
from verifier.readers.python.values import (
    Data,
    Function,
    Table,
    Term,
    Value,
    grouped,
)


def setting_for(r: Reading, block: Block, value: Value | None, key: Key) -> Value | None:
    """The value for one key, of a rule, a dict, or something that is the same for all."""
    if isinstance(value, Function):
        signature = value.node.args
        alone = not signature.vararg and len(signature.args) - bool(value.bound) == 1
        if key and len(signature.args) - len(signature.defaults) - bool(value.bound) - 1 > len(key):
            wanted = len(signature.args) - len(signature.defaults) - bool(value.bound) - 1
            tables.learn_width(r, key[0], wanted - len(key) + 1)
        return r.call(value, Arguments((block, *(() if alone else map(Term, key)))))
    by_key = isinstance(value, Indexed) or (isinstance(value, Table) and value.store.kind == "dict")
    if (
        key
        and value is not None
        and (
            by_key
            or (
                isinstance(value, Data)
                and not data.is_single(r, value)
                and not isinstance(known(value), tuple)
            )
        )
    ):
        return c.item(r, value, grouped(key))
    return value


def for_all_keys(
    r: Reading, block: Block, kind: str, axes: tuple[Value, ...], make: Callable[[Key], Value]
) -> Value:
    if not axes:
        return make(())
    return Indexed(kind, block, b.family(r, [members_of(r, axis) for axis in axes], make))
