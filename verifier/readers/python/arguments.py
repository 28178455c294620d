"""The arguments of a call to a function that we know."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from verifier.readers.python.values import NONE, Unfollowed, Value


@dataclass(frozen=True)
class Arguments:
    """`this` is the object whose method is called."""

    positional: tuple[Value, ...] = ()
    named: Mapping[str, Value] = field(default_factory=dict)
    this: Value = NONE
    spreads: tuple[Value, ...] = ()  # `*` and `**` of something whose items we do not know

    @property
    def all(self) -> tuple[Value, ...]:
        return (self.this, *self.positional, *self.named.values(), *self.spreads)

    def bind(self, signature: str) -> "Bound":
        """By the names of the parameters, where `a|b` gives two spellings. Others are refused."""
        parameters = [name.split("|") for name in signature.split()]
        if len(self.positional) > len(parameters):
            raise Unfollowed("this call has more arguments than are supported")
        bound = Bound((p[0], v) for p, v in zip(parameters, self.positional, strict=False))
        spellings = {other: names[0] for names in parameters for other in names}
        for name, value in self.named.items():
            if name not in spellings:
                raise Unfollowed(f"the argument `{name}` is not supported")
            bound[spellings[name]] = value
        return bound

    def only(self) -> Value:
        if len(self.positional) + len(self.named) != 1:
            raise Unfollowed("this call is supported with one argument")
        return self.all[1]


class Bound(dict[str, Value]):
    def __missing__(self, name: str) -> Value:
        raise Unfollowed(f"this call lacks its argument `{name}`")

    def given(self, name: str) -> Value | None:
        return None if self.get(name, NONE) == NONE else self[name]
