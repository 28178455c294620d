"""Planning checks and running them."""

from verifier.api import carry_out, require_sizes
from verifier.checks.recheck import recheck
from verifier.model.findings import Inconclusive
from verifier.readers.common.splice import written_back
from verifier.run import plans
from verifier.run.audit import plan_audit
from verifier.run.guessed import with_guesses_said
from verifier.run.job import internal_error
from verifier.run.plans import Work
from verifier.run.run import Interrupted, Progress, run_jobs

__all__ = [
    "Inconclusive",
    "Interrupted",
    "Progress",
    "Work",
    "carry_out",
    "internal_error",
    "plan_audit",
    "plans",
    "recheck",
    "require_sizes",
    "run_jobs",
    "with_guesses_said",
    "written_back",
]
