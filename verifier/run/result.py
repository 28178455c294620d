"""What a command gives back, once the judge has spoken."""

from dataclasses import dataclass

from verifier.model.findings import Evidence
from verifier.printing.results import result_text


@dataclass(frozen=True)
class Result(Evidence):
    """Findings and verdicts about the user's own models."""

    @property
    def status(self) -> int:
        """The exit status of the command."""
        if self.refusals:
            return 2
        if self.errors:
            return 1
        return 3 if any(check.is_open for check in self.checks) else 0

    @property
    def ok(self) -> bool:
        """No error was found, no check ended `unknown`, and no question of yours was refuted."""
        return self.status == 0

    def __str__(self) -> str:
        return result_text(self)

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        from verifier.printing.notebook import result_html

        return result_html(self)
