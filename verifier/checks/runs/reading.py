"""The reading of a script's text, held against its run: on the run's data, and on each witness."""

from dataclasses import dataclass, replace

from verifier.analysis.findings import is_well_formed
from verifier.checks.diagnosis.differences import anchor
from verifier.checks.runs.origins import built_on, data_of_run
from verifier.checks.runs.values import Misfit
from verifier.effort.budget import Budget
from verifier.kernel.admit import admit, restricted
from verifier.model.families import family_of
from verifier.model.findings import Finding, Inconclusive, InputError
from verifier.model.general import general_statements
from verifier.model.model import Model
from verifier.model.nodes import Fault
from verifier.model.values import Data
from verifier.model.wording import abridged, counted
from verifier.readers.files import read_models
from verifier.readers.instances import admitted, has_own_data, yielding_to
from verifier.readers.recorded.session import Refused, Script
from verifier.solvers.milp.ground import ground
from verifier.solvers.milp.listed import instance_matrix
from verifier.solvers.milp.sameness import are_same, problem_of, unmatched

_NO_ANSWER = (InputError, Inconclusive, Misfit, OverflowError, RecursionError)
_RAISES = {  # what Python does where a finding of this code is right
    "index-out-of-range": ("IndexError", "KeyError"),
    "index-set-mismatch": ("IndexError", "KeyError"),
    "no-value": ("ZeroDivisionError", "ValueError"),
}


@dataclass(frozen=True)
class Agreement:
    """The `reading` has the data of the run, and gives its rows. `doubt` says that one does not."""

    reading: Model | None = None
    doubt: Finding | None = None


def agreement(script: Script, budget: Budget) -> Agreement:
    """There is nothing to say of a text that cannot be read, or whose data cannot be found."""
    run, doubts = script.model, list[Finding]()
    has_more = run.premises or any(
        r.severity == "warning" and r.code == "assumed" for r in run.extras.remarks
    )
    if has_more or script.request["take"] != 1:
        return Agreement()
    try:
        readings = [each for each in read_models(run.name) if _may_stand_for(each, run)]
    except InputError:
        return Agreement()
    for reading in readings:
        try:
            data = admitted(reading, data_of_run(reading, script, budget))
            grounded = replace(yielding_to(reading, data), data=data)
            if (difference := _difference(grounded, data, run)) is None:
                return Agreement(_standing_on(run, grounded))
        except _NO_ANSWER:
            continue
        # Data from the arguments is found by rules of thumb, and general rows have many forms.
        is_sure = has_own_data(reading) and len(readings) == 1 and not general_statements(run)
        doubts.append(replace(difference, severity="warning" if is_sure else "note"))
    return Agreement(doubt=doubts[0] if doubts else None)


def _may_stand_for(reading: Model, run: Model) -> bool:
    statements = ({d.name for d in (*each.claims, *each.possibles)} for each in (reading, run))
    has_all = next(statements) >= next(statements)
    return bool(reading.inputs) and has_all and is_well_formed(reading)


def _difference(reading: Model, data: Data, run: Model) -> Finding | None:
    read, built = problem_of(ground(reading, data)), problem_of(instance_matrix(run))
    if are_same(read, built):
        return None
    rows = {row.name: row for row in run.constraints}
    blamed = [rows[name] for name in unmatched(built, read) if name in rows]
    where = f"the rows of {abridged(list(dict.fromkeys(map(family_of, blamed))))}" if blamed else ""
    if not where and (surplus := unmatched(read, built)):
        where = f"the rows that were read as {abridged(surplus)}"
    return Finding(
        "assumed",
        "note",
        "the text reads as another model than the script has built, so only the run is checked",
        blamed[0].span if blamed else anchor(run),
        notes=(
            f"they differ in {where or 'the variables, their bounds or the objective'}",
            "a result without --run would be about the reading, which `errata show` prints",
        ),
    )


def _standing_on(run: Model, reading: Model) -> Model:
    message = (
        f"the text was read as well, and on the script's data it gives the "
        f"{counted(len(run.constraints), 'constraint')} that the run has built, "
        "so the checks cover other data too"
    )
    note = Fault("assumed", message, anchor(run), severity="note")
    extras = replace(reading.extras, remarks=(*reading.extras.remarks, note), awaited=())
    return replace(reading, extras=extras)


def handed_back(
    finding: Finding, sides: list[tuple[Model, Script]], budget: Budget
) -> Finding | None:
    """The finding with what the code makes of its witness. None if it builds other rows there."""
    assert finding.witness
    given = finding.witness.data
    for reading, script in sides:
        try:
            built = built_on(given, reading, script, budget)
            data = admit(reading, restricted(reading, given))
            if _difference(reading, data, built):
                return None if not general_statements(built) else finding
        except Refused as error:
            if _is_foretold(finding, error):
                return replace(finding, confirmed=True)
            return replace(finding, notes=(*finding.notes, f"when it is given this data, {error}"))
        except _NO_ANSWER:
            return finding
    return replace(finding, confirmed=finding.code not in _RAISES)


def _is_foretold(finding: Finding, error: Refused) -> bool:
    """Whether the code has failed in the way and at the place that the finding says."""
    span, place = finding.span, error.span
    if not (span and place and span.source.name == place.source.name):
        return False
    is_there = span.line <= place.line <= span.line + span.text.count("\n")
    return is_there and any(name in str(error) for name in _RAISES.get(finding.code, ()))
