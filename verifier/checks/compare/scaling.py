"""Two objectives that rank all solutions alike: one is a multiple of the other, or shifted."""

from dataclasses import dataclass, replace

from verifier.analysis.forms import Algebra
from verifier.analysis.names import name_span
from verifier.effort.budget import Budget
from verifier.model import nodes as n
from verifier.model.findings import Evidence, Finding
from verifier.model.model import Model
from verifier.model.polynomials import Form
from verifier.printing.explain import pretty


@dataclass(frozen=True)
class Scaling:
    """The model's objective is `factor` × the reference's + `shift`. The shift is data."""

    factor: n.Expr
    shift: n.Expr

    def words(self, model: Model) -> str:
        text = "the reference's"
        if self.factor != n.ONE:
            text = f"{pretty(self.factor, model)} times the reference's"
        if self.shift != n.ZERO:
            text += f", shifted by {pretty(self.shift, model)}"
        return text


def scaling(model: Model, reference: Model) -> Scaling | None:
    """None if the two are the same, or unrelated. A negative factor goes with opposite senses."""
    ours, theirs = model.objective, reference.objective
    if not ours or not theirs or (ours.kind, ours.body) == (theirs.kind, theirs.body):
        return None
    for name in model.reach(ours) | reference.reach(theirs):
        own, other = model.quantities.get(name), reference.quantities.get(name)
        if not own or not other or own.kind != other.kind or (own.kind == "local" and own != other):
            return None
    first, second = (Algebra(model).form(each.formula) for each in (ours, theirs))
    factor = first.part_with(model.varying).ratio(second.part_with(model.varying))
    if factor is None or factor * model.sign * reference.sign <= 0:
        return None
    shift = first - second * factor
    return Scaling(Form.of(factor).tree(), shift.tree()) if shift or factor != 1 else None


def rescaled(reference: Model, model: Model) -> Model:
    """The reference with the model's objective, if that only scales or shifts its own."""
    if not reference.objective or not model.objective or not scaling(model, reference):
        return reference
    old = reference.objective
    return reference.replacing(
        old, replace(old, kind=model.objective.kind, body=model.objective.body)
    )


def scaling_note(model: Model, reference: Model, allowed: bool) -> Evidence:
    if not model.objective or not (found := scaling(model, reference)):
        return Evidence()
    hint = "--allow-scaling compares the optima up to that"
    finding = Finding(
        "scaled-objective",
        "note",
        f"the objective is {found.words(model)}, so both rank all solutions alike",
        name_span(model.objective),
        hint="the optima are compared up to that" if allowed else hint,
    )
    return Evidence((finding,))


def check_scaling(model: Model, reference: Model, budget: Budget) -> Evidence:
    return scaling_note(model, reference, allowed=False)
