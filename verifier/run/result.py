"""What a command gives back, once the judge has spoken."""

from collections import Counter
from dataclasses import dataclass
from typing import get_args

from verifier.model.codes import Severity
from verifier.model.findings import Evidence, Finding
from verifier.model.wording import counted, listed
from verifier.printing.results import result_text

_MEANS = {"comment": "a comment", "selection": "code", "baseline": "the baseline"}


@dataclass(frozen=True)
class Silenced:
    """`by` is `comment`, `selection` or `baseline`."""

    finding: Finding
    by: str


@dataclass(frozen=True)
class Result(Evidence):
    """Findings and verdicts about the user's own models.

    `silenced` has the findings that the user has asked not to hear of. Of the others, one of the
    severity `fail_on`, or a graver one, gives the status 1.
    """

    silenced: tuple[Silenced, ...] = ()
    fail_on: Severity = "error"
    is_diff: bool = False  # so that having no `changes` says something

    @property
    def status(self) -> int:
        """The exit status of the command."""
        if self.refusals:
            return 2
        rank = get_args(Severity).index
        if any(rank(finding.severity) <= rank(self.fail_on) for finding in self.findings):
            return 1
        return 3 if any(check.is_open for check in self.checks) else 0

    @property
    def ok(self) -> bool:
        """No error was found, no check ended `unknown`, and no question of yours was refuted."""
        return self.status == 0

    def with_silenced_counted(self, text: str) -> str:
        """The printed result, with its last line continued."""
        if not self.silenced:
            return text
        severities = Counter(each.finding.severity for each in self.silenced)
        counts = [counted(severities[s], s) for s in get_args(Severity) if severities[s]]
        means = [_MEANS[by] for by in _MEANS if any(each.by == by for each in self.silenced)]
        joint = "\n" if self.solved else "; "
        return f"{text}{joint}{listed(counts)} silenced by {listed(means)}"

    def __str__(self) -> str:
        return self.with_silenced_counted(result_text(self))

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        from verifier.printing.notebook import result_html

        return result_html(self)
