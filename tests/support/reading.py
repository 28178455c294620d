"""What the tests of the MathProg reader ask of a model."""

from tests.support.helpers import mathprog
from verifier.analysis.findings import static_findings
from verifier.api import instance
from verifier.effort.budget import Budget
from verifier.printing.source import print_model
from verifier.solvers.instance.optimum import certified


def best(model, data=None):
    """The exactly replayed optimum, of a model that also survives being printed and read again."""
    model = mathprog(model) if isinstance(model, str) else model
    admitted = instance(model, data)
    again = mathprog(print_model(model))
    assert sorted(map(repr, again.declarations)) == sorted(map(repr, model.declarations))
    solved = certified(model, admitted, Budget(60))
    assert solved.exact
    return solved.objective


def messages(text, severity="error"):
    return [f.message for f in static_findings(mathprog(text)) if f.severity == severity]
