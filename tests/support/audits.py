"""A whole audit of a small model, in this process."""

from tests.support.helpers import mathprog
from verifier import Options
from verifier.api import instance
from verifier.run.audit import plan_audit


def audited(text):
    model = mathprog(text)
    data = None if model.data is None else instance(model, None)
    work = plan_audit(model, data, Options(time_limit=600, max_size=2))
    return sum((job.run() for job in work.jobs), work.known)


def accusations(result):
    return [(f.severity, f.code) for f in result.findings if f.severity != "note"]
