"""What `recheck` can tell of the stored verdicts, from their form and their certificates."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args

from verifier.checks.recheck.certificates import confirmed
from verifier.kernel.certificates.steps import Rejected
from verifier.model.findings import SAME_OPTIMUM, Check, Evidence, Finding, Verdict
from verifier.model.wording import counted, listed
from verifier.writers.document import Json

PASSED = ("holds", "tested")


def judged_verdicts(document: Json, replayed: Sequence[Json]) -> Evidence:
    """`replayed` are findings whose witnesses have been confirmed."""
    result, unconfirmed = Evidence(), []
    has_certificates = any("certificate" in check for check in document["checks"])
    for check in _stored_checks(document):
        problem, shown = _form_problem(check), None
        if not problem and check in document["checks"]:
            problem = _contradiction(check, document["checks"], replayed)
        if not problem and check.get("certificate") is not None:
            try:
                shown = confirmed(check, document.get("models", {}))
            except Rejected as error:
                problem = f"its certificate is refused: {error}"
        elif not problem and has_certificates and check.get("all_sizes"):
            problem = "it is said to be proved for all sizes, but has no certificate"
        if problem:
            name = f"the check {check.get('name')}"
            finding = Finding("replay-failed", "error", f"{name} fails: {problem}")
            result += Evidence((finding,), (Check(name, "refuted", detail=problem),))
        elif shown:
            detail = f"it proves {shown}, for all sizes"
            result += Evidence(
                checks=(Check(f"the certificate of {check['name']}", "holds", detail=detail),)
            )
        elif check["verdict"] in PASSED:
            extent = " for all sizes, with no certificate" if check.get("all_sizes") else ""
            unconfirmed.append(f"{check['name']}: {check['verdict']}{extent}")
    if not unconfirmed:
        return result
    message = (
        f"only solvers stand behind {counted(len(unconfirmed), 'verdict')}, not confirmed here"
    )
    return result + Evidence((Finding("rests-on-solver", "note", message, notes=(*unconfirmed,)),))


def _stored_checks(document: Json) -> Iterator[Json]:
    """Those of the result itself, and then those of its relations, repairs and remarks."""
    answers = [answer for remark in document.get("remarks", ()) for answer in remark["answers"]]
    yield from document["checks"]
    yield from document.get("relations", ())
    for owner in (*document.get("repairs", ()), *answers):
        yield from owner["checks"]


def _form_problem(check: Json) -> str | None:
    verdict, all_sizes = check.get("verdict"), check.get("all_sizes", False)
    if not isinstance(check.get("name"), str):
        return "it has no name"
    if verdict not in get_args(Verdict):
        return f"{verdict!r} is no verdict: the verdicts are {listed(get_args(Verdict))}"
    if not isinstance(all_sizes, bool):
        return "all_sizes is neither true nor false"
    if all_sizes and verdict != "holds":
        return f"it is said to be proved for all sizes, but its verdict is {verdict}"
    if not all_sizes and (check.get("proof") or check.get("certificate")):
        return "it has a proof, but is not said to hold for all sizes"
    if not isinstance(scope := check.get("scope", {}), dict) or not all(map(_size, scope.values())):
        return "its scope is no table of sizes"
    return None


def _size(value: Any) -> bool:
    if isinstance(value, str):
        return value.removeprefix("-").replace("/", "", 1).isdigit()
    return not isinstance(value, bool | list | dict | None)


def _contradiction(check: Json, checks: Sequence[Json], findings: Sequence[Json]) -> str | None:
    """A counterexample to a check that passed must belong to another check of the same question."""
    name = check["name"]
    if check["verdict"] not in PASSED or any(
        each.get("verdict") == "refuted" and name in str(each.get("name")) for each in checks
    ):
        return None
    for at, finding in enumerate(findings):
        subjects = {"claim-refuted": finding.get("constraint"), "optimum-differs": SAME_OPTIMUM}
        if finding.get("witness") and subjects.get(finding["code"]) == name:
            return f"its verdict is {check['verdict']}, but finding {at} is a counterexample"
    return None
