"""Where a file can be read in two ways, the reader takes one and says so."""

from verifier.model.nodes import Fault
from verifier.model.source import Span
from verifier.model.values import INFINITY, Number, show
from verifier.model.wording import counted


class Choices:
    """One warning for each kind of choice, at its first place. The hint tells the kinds apart."""

    def __init__(self) -> None:
        self.made: dict[str, list[tuple[str, Span]]] = {}

    def add(self, message: str, span: Span, hint: str) -> None:
        self.made.setdefault(hint, []).append((message, span))

    def remarks(self) -> tuple[Fault, ...]:
        remarks = []
        for hint, ((message, span), *others) in self.made.items():
            if further := {place for _, place in others} - {span}:
                message += f", and likewise in {counted(len(further), 'more place')}"
            remarks.append(Fault("assumed", message, span, hint, "warning"))
        return tuple(remarks)


class Bounds:
    """The bounds that a file states. A later one replaces an earlier one."""

    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.lower: dict[str, Number] = {}
        self.upper: dict[str, Number] = {}

    def state(self, name: str, side: str, value: Number, span: Span) -> None:
        table = self.lower if side == "lower" else self.upper
        earlier = table.get(name, value)
        if earlier != value and abs(earlier) != INFINITY:
            message = f"the {side} bound {show(value)} of {name} replaces {show(earlier)}"
            self.choices.add(message, span, "not all solvers take the later bound: keep only one")
        table[name] = value
