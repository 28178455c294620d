"""What the reader says of its own work on one formulation."""

from dataclasses import dataclass, field

from verifier.model.codes import Code
from verifier.model.nodes import Fault
from verifier.model.premises import Premise
from verifier.model.source import Span

ON_INDICES: tuple[Code, ...] = ("arity", "unbound-index", "rebound-index")
ON_SUBSCRIPTS: tuple[Code, ...] = ("index-out-of-range", "index-set-mismatch", "no-value")


@dataclass
class Guesses:
    remarks: list[Fault] = field(default_factory=list)
    guesses: list[Premise] = field(default_factory=list)

    def note(self, message: str, span: Span | None, hint: str = "") -> Fault:
        """An assumption that no finding rests on: it narrows the data, or picks a name."""
        remark = Fault("assumed", message, span, hint, "note")
        if same := [other for other in self.remarks if other.message == message]:
            return same[0]
        self.remarks.append(remark)
        return remark

    def guess(
        self,
        message: str,
        span: Span | None,
        subjects: list[str],
        hint: str = "",
        codes: tuple[Code, ...] = (),
    ) -> None:
        self.guesses.append(
            Premise(message, tuple(subjects), codes, self.note(message, span, hint))
        )
        if any(subjects) and not codes:
            self.doubt_notation(message, subjects, ON_SUBSCRIPTS)

    def doubt_notation(self, text: str, subjects: list[str], codes: tuple[Code, ...]) -> None:
        """Findings of these kinds on these symbols or rows are only a question."""
        self.guesses.append(Premise(text, tuple(subjects), codes, topic="notation"))

    def settle(self, stated: set[str]) -> None:
        """Forget the guesses about symbols that the user has declared."""
        gone = [p for p in self.guesses if p.subjects and stated.issuperset(p.subjects)]
        self.guesses = [p for p in self.guesses if p not in gone]
        self.remarks = [r for r in self.remarks if all(r is not p.remark for p in gone)]

    def slip(self, code: Code, message: str, span: Span | None, hint: str = "") -> None:
        """Something that is probably a slip, though it can be read."""
        self.remarks.append(Fault(code, message, span, hint, "warning"))
