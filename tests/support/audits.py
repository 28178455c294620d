"""A whole audit of a small model, in this process."""

from tests.support.helpers import mathprog
from verifier import Options
from verifier.api import instance
from verifier.run import plans
from verifier.run.judge import judge


def audited(text):
    model = mathprog(text)
    data = None if model.data is None else instance(model, None)
    work = plans.audit(model, data, Options(time_limit=600, max_size=2))
    evidence = work.known
    for job in work.jobs:
        evidence += (own := job.run())
        assert {finding.code for finding in own.findings} <= set(job.record.codes), job.name
    return judge(evidence, work.models)


def accusations(result):
    return [(f.severity, f.code) for f in result.findings if f.severity != "note"]
