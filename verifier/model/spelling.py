"""The parts of a model as its own language spells them, for messages."""

from verifier.model.language import Printer
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Expr
from verifier.model.values import Key


def printer_for(model: Model) -> Printer:
    return model.language.printer(model)


def print_expr(expr: Expr, model: Model) -> str:
    return printer_for(model).expr(expr)


def print_declaration(declaration: Declaration, model: Model) -> str:
    return printer_for(model).declaration(declaration)


def label_in(model: Model, name: str, key: Key) -> str:
    """A row or an entry, as the model's language names it."""
    return printer_for(model).label(name, key)
