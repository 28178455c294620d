"""From a recording to a model without inputs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from verifier.model.families import MemberSpan, families
from verifier.model.findings import refusal
from verifier.model.model import Extras, Model
from verifier.model.nodes import Fault
from verifier.model.premises import Premise
from verifier.model.source import Span
from verifier.model.wording import abridged, counted
from verifier.readers.lp_mps import LP
from verifier.readers.lp_mps.program import Column, Formula, Objective, Program, Row, program_model
from verifier.readers.lp_mps.reader import without_collection
from verifier.readers.recorded.claims import statements
from verifier.readers.recorded.formulas import Formulas, NoNumber, bounds
from verifier.readers.recorded.naming import Label, Part, labels
from verifier.readers.recorded.places import Places
from verifier.recorder.recording import Recording
from verifier.recorder.stacks import is_installed


@without_collection()
def model_of(name: str, recording: Recording, places: Places) -> Model:
    reading = _Reading(recording, places)
    columns = list(reading.columns())
    formulas = Formulas([column.name for column in columns])
    rows = list(reading.rows(formulas))
    model = reading.with_objective(name, columns, rows, formulas)
    folded = {c.name for c, v in zip(columns, recording["variables"], strict=True) if v["folded"]}
    idle, unused = _unused(model, formulas.used | folded)
    claims = list(statements(recording, places, formulas))
    model = model.adding(*(each for each in claims if not isinstance(each, Fault)))
    remarks = (*reading.scope(), *unused, *(each for each in claims if isinstance(each, Fault)))
    extras = Extras(remarks=remarks, output_uses=frozenset(folded | idle))
    return reading.with_remarks(replace(model, extras=extras))


class _Reading:
    def __init__(self, recording: Recording, places: Places) -> None:
        self.recording, self.places = recording, places

    def span(self, part: Part) -> Span:
        """A part whose origin was not seen stands at the solve call."""
        stack = part["stack"]
        place = self.recording["place"] if stack is None else self.recording["stacks"][stack][0]
        return self.places.span(place)

    def labelled(self, parts: Sequence[Part], stem: str) -> Iterator[tuple[Part, Label, Span]]:
        for part, label in zip(parts, labels(parts, self.recording["stacks"], stem), strict=True):
            at = self.span(part)
            yield part, label, MemberSpan(at.source, at.start, at.end, label.family, label.key)

    def columns(self) -> Iterator[Column]:
        for part, label, span in self.labelled(self.recording["variables"], "var"):
            with _blaming(f"the variable {label.name}", span):
                lower, upper = bounds(part["lower"], part["upper"])
            yield Column(label.name, lower, upper, part["integer"], span)

    def rows(self, formulas: Formulas) -> Iterator[Row | Formula]:
        for part, label, span in self.labelled(self.recording["constraints"], "line"):
            with _blaming(f"the constraint {label.name}", span):
                if part["form"][0] == "row":
                    yield Row(label.name, *formulas.row(part["form"]), span)
                elif formula := formulas.formula(part["form"]):
                    yield Formula(label.name, formula, span)

    def with_objective(
        self, name: str, columns: list[Column], rows: list[Row | Formula], formulas: Formulas
    ) -> Model:
        goal = self.recording["objective"]
        objective = Objective(span := self.span(goal), maximises=goal["maximises"])
        model = program_model(name, Program(columns, rows, objective), LP)
        with _blaming("the objective", span):
            cost = replace(model.declarations[-1], body=formulas.expr(goal["form"]))
        return model.having((*model.declarations[:-1], cost))

    def scope(self) -> Iterator[Fault]:
        if when := self.recording.get("when"):
            variables = counted(len(self.recording["variables"]), "variable")
            rows = counted(len(self.recording["constraints"]), "constraint")
            message = (
                f"only the instance that the script {when} is checked, "
                f"with its {variables} and {rows}, and no other data"
            )
            span = self.places.span(self.recording["place"])
            yield Fault("assumed", message, span, severity="note")

    def with_remarks(self, model: Model) -> Model:
        remarks, premises = list(model.extras.remarks), []
        for remark in self.recording["remarks"]:
            text, span = remark["text"], self.span(remark)
            note = Fault("assumed", text, span, severity="note")
            match remark["kind"]:
                case "note":
                    remarks.append(note)
                case "differs":
                    remarks.append(replace(note, severity="warning"))
                case "ignored":
                    remarks.append(replace(note, code="ignored-setting", severity="warning"))
                case "unseen":
                    premises.append(Premise(text, remark=note))
        extras = replace(model.extras, remarks=tuple(remarks))
        return replace(model, extras=extras).resting_on(*premises)


@contextmanager
def _blaming(owner: str, span: Span) -> Iterator[None]:
    try:
        yield
    except NoNumber as error:
        message = f"the number {error} in {owner} is not supported"
        raise refusal("unsupported", message, span) from None


def _unused(model: Model, used: set[str]) -> tuple[set[str], list[Fault]]:
    """The idle members of families, and one finding for each family that has some.

    What a framework declares and does not use is not the user's to mend.
    """
    names, faults = set[str](), []
    for family, members in families(model.decisions).items():
        idle = [member for member in members if member.name not in used]
        if not idle or not (span := idle[0].span):
            continue
        is_foreign = is_installed(span.source.name)
        if len(members) == 1 and not is_foreign:
            continue  # `lint` names it, as in any model
        names.update(member.name for member in idle)
        if len(idle) == 1:
            message = f"{idle[0].name} is never used"
        elif len(idle) == len(members):
            message = f"none of the {len(idle):,} variables of {family} is ever used"
        else:
            which = abridged([member.name for member in idle])
            share = f"{len(idle):,} of the {len(members):,}"
            message = f"{share} variables of {family} are never used: {which}"
        faults.append(Fault("unused", message, span, severity="note" if is_foreign else "warning"))
    return names, faults
