"""A whole model."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from verifier.model.language import Language
from verifier.model.ledger import Display
from verifier.model.nodes import OBJECTIVES, QUANTITIES, Declaration, Expr, Fault, Node, Ref
from verifier.model.premises import Premise
from verifier.model.source import Span
from verifier.model.values import Data
from verifier.model.walk import free_names

PICK = "::"  # between the name of a file and that of a model in it


@dataclass(frozen=True, slots=True)
class TableFile:
    """A CSV file that gives data: its `keys` columns hold the members of a set, or subscripts."""

    path: Expr
    set_name: str | None
    keys: tuple[str, ...]
    columns: dict[str, str]  # by the name of the parameter
    span: Span


@dataclass(frozen=True, slots=True)
class Extras:
    """What a model's file holds besides the statements of the tree."""

    tables: tuple[TableFile, ...] = ()
    unread: tuple[Fault, ...] = ()  # why the tables gave no data
    output_declares: frozenset[str] = frozenset()  # declared, but no part of the model
    output_uses: frozenset[str] = frozenset()
    remarks: tuple[Fault, ...] = ()  # what the reader has to say of no statement in the tree
    labels: tuple[str, ...] = ()  # the names that pick this model in a file with several
    premises: tuple[Premise, ...] = ()
    awaited: tuple[str, ...] = ()  # the inputs that a script loads, or leaves to its caller
    displays: tuple[Display, ...] = ()  # the ledger of a paper


@dataclass(frozen=True)
class Model:
    """Declarations in source order, with all layers applied. `data` is what came with the file."""

    name: str = field(compare=False)
    declarations: tuple[Declaration, ...] = field(repr=False)
    language: Language = field(repr=False)
    data: Data | None = field(default=None, compare=False, repr=False)
    extras: Extras = field(default=Extras(), compare=False, repr=False)

    @property
    def path(self) -> Path:
        return Path(self.name if Path(self.name).exists() else self.name.partition(PICK)[0])

    @property
    def premises(self) -> list[Premise]:
        """What the reading rests on. A premise goes with its remark, when a layer replaces that."""
        remarks = self.extras.remarks
        return [p for p in self.extras.premises if p.remark is None or p.remark in remarks]

    @property
    def computed(self) -> set[str]:
        """The inputs whose computation the reader did not follow."""
        return {name for p in self.premises if p.kind == "computed" for name in p.subjects}

    def resting_on(self, *premises: Premise) -> "Model":
        remarks = self.extras.remarks + tuple(p.remark for p in premises if p.remark)
        extras = replace(self.extras, premises=self.extras.premises + premises, remarks=remarks)
        return replace(self, extras=extras)

    def of_kind(self, *kinds: str) -> list[Declaration]:
        return [d for d in self.declarations if d.kind in kinds]

    @cached_property
    def quantities(self) -> dict[str, Declaration]:
        """Inputs, locals and decisions by name. Of two with one name, the first."""
        found: dict[str, Declaration] = {}
        for declaration in self.of_kind(*QUANTITIES):
            found.setdefault(declaration.name, declaration)
        return found

    @cached_property
    def inputs(self) -> list[Declaration]:
        return self.of_kind("input")

    @cached_property
    def decisions(self) -> list[Declaration]:
        return self.of_kind("decision")

    @cached_property
    def constraints(self) -> list[Declaration]:
        return self.of_kind("constraint")

    @cached_property
    def claims(self) -> list[Declaration]:
        return self.of_kind("claim")

    @cached_property
    def possibles(self) -> list[Declaration]:
        return self.of_kind("possible")

    @cached_property
    def objective(self) -> Declaration | None:
        """The first one, as in MathProg."""
        return next(iter(self.of_kind(*OBJECTIVES)), None)

    @property
    def sign(self) -> int:
        """The factor that turns the objective into one to minimise."""
        return -1 if self.objective and self.objective.kind == "maximize" else 1

    @cached_property
    def varying(self) -> frozenset[str]:
        """The decisions, and the locals that depend on one."""
        decisions = {d.name for d in self.decisions}
        return frozenset(
            decisions | {d.name for d in self.of_kind("local") if self.reach(d) & decisions}
        )

    def reach(self, node: Node, through: tuple[str, ...] = ("local",)) -> set[str]:
        """The quantities that a node refers to, directly or by declarations of the given kinds."""
        seen: set[str] = set()
        todo = [node]
        while todo:
            for name in free_names(todo.pop()) - seen:
                if declaration := self.quantities.get(name):
                    seen.add(name)
                    if declaration.kind in through:
                        todo.append(declaration)
        return seen

    def definition(self, node: Node | None) -> Node | None:
        """The expression behind the name of an unindexed local, or else the node itself."""
        for _ in self.quantities:
            found = self.quantities.get(node.name) if isinstance(node, Ref) else None
            if not found or found.kind != "local" or found.binders or not found.body:
                break
            node = found.body
        return node

    def statement(self, name: str) -> Declaration:
        """The constraint, claim, `possible` statement or check of that name."""
        for declaration in self.of_kind("constraint", "claim", "possible", "check"):
            if declaration.name == name:
                return declaration
        raise KeyError(name)

    def having(self, declarations: Iterable[Declaration]) -> "Model":
        return replace(self, declarations=tuple(declarations))

    def adding(self, *declarations: Declaration) -> "Model":
        return self.having((*self.declarations, *declarations))

    def without(self, *declarations: Declaration) -> "Model":
        gone = set(map(id, declarations))
        return self.having(d for d in self.declarations if id(d) not in gone)

    def replacing(self, old: Declaration, new: Declaration | None) -> "Model":
        if new is None:
            return self.without(old)
        return self.having(new if d is old else d for d in self.declarations)

    def named(self, name: str) -> "Model":
        return replace(self, name=name)
