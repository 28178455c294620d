"""Replaying the witnesses of a report from that file alone, with no solver."""

from typing import Any

from verifier.kernel.irrational import in_doubles
from verifier.kernel.replay import ReplayFailed, replay
from verifier.kernel.ties import kind_problem, needs_witness, sizes_problem, statement_problem
from verifier.model.findings import Check, Evidence, Finding, InputError, Witness
from verifier.model.model import Model
from verifier.model.values import show
from verifier.model.wording import listed
from verifier.writers.document import Json, seal, witness_from_json


def replayed_witnesses(document: Json, models: dict[str, Model]) -> Evidence:
    texts, result = document.get("models", {}), Evidence()
    of_first_release = not any("all_sizes" in check for check in document["checks"])
    for at, entry in enumerate(document["findings"]):
        if not entry.get("witness") and not needs_witness(entry["code"], entry.get("constraint")):
            continue
        corrected = _corrected(document, at)
        replayed = _replayed(at, entry, corrected, models, texts)
        if replayed.errors and of_first_release:
            with in_doubles():
                as_stored = _replayed(at, entry, corrected, models, texts)
            if not as_stored.errors:
                replayed = as_stored + _rounding_warning(as_stored.checks[0].name)
        result += replayed
    return result


def _rounding_warning(name: str) -> Evidence:
    message = (
        f"the witness of {name} replays only with roots and logarithms rounded to doubles, "
        "as they were when the report was written"
    )
    hint = "run the check again, since the finding may be due to that rounding"
    return Evidence((Finding("assumed", "warning", message, hint=hint),))


def _corrected(document: Json, position: int) -> list[str]:
    """The statements that are corrected by the erratum to which a finding belongs."""
    return [
        change["name"]
        for erratum in document.get("errata", ())
        if position in erratum["findings"]
        for change in erratum["changes"]
    ]


def _confirmed(entry: Json, corrected: list[str], models: dict[str, Model], texts: Json) -> Witness:
    """The finding's witness. Raises `ReplayFailed` unless it shows what the finding says."""
    if not (found := entry.get("witness")):
        raise ReplayFailed("it is missing")
    for key in (found[side] for side in ("model", "other") if side in found):
        if key not in models:
            cause = "has been edited" if key in texts else "is missing"
            raise ReplayFailed(f"the text of its model {key} {cause}")
    code, witness = entry["code"], witness_from_json(found, models)
    if problem := kind_problem(code, witness.kind):
        raise ReplayFailed(problem)
    replay(witness, needs_rays=False)  # the seal says whether there were any
    if _solver_statements(witness) and found.get("seal") != seal(found, texts):
        raise ReplayFailed("its data or results are not those that the solvers confirmed")
    problem = statement_problem(code, entry.get("constraint"), witness, corrected)
    if problem := problem or sizes_problem(witness):
        raise ReplayFailed(problem)
    return witness


def _replayed(
    position: int, entry: Any, corrected: list[str], models: dict[str, Model], texts: Json
) -> Evidence:
    about = " in ".join(str(entry[key]) for key in ("code", "constraint") if entry.get(key))
    name = f"finding {position} ({about})"
    try:
        witness = _confirmed(entry, corrected, models, texts)
    except (ReplayFailed, InputError) as error:
        problem = str(error)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        problem = f"it is malformed: {error!r}"
    else:
        check = Check(name, "holds", detail="the witness replays exactly")
        if not (statements := _solver_statements(witness)):
            return Evidence(checks=(check,))
        files = entry.get("solver_files")
        notes = (
            (f"to check this with your own solver: {', '.join(map(str, files))}",)
            if isinstance(files, list) and files
            else ()
        )
        return Evidence(
            (
                Finding(
                    "rests-on-solver",
                    "note",
                    f"{name}: only solvers can say that {listed(statements)}",
                    notes=notes,
                ),
            ),
            (check,),
        )
    finding = Finding(
        "replay-failed",
        "error",
        f"the witness of {name} fails: {problem}",
        constraint=str(entry["constraint"]) if entry.get("constraint") else None,
    )
    return Evidence((finding,), (Check(name, "refuted", detail=problem),))


def _solver_statements(witness: Witness) -> list[str]:
    if witness.kind == "conflict":
        return ["the rows cannot hold together"]
    if witness.kind == "impossible":
        return ["no other solution satisfies the statement"]
    if witness.kind == "solution":
        return ["the other model has no solution with these values"]
    return [
        f"the {side} cannot do better than {show(solved.objective)}"
        if solved.status == "optimal"
        else f"the {side} is {solved.status}"
        for side, solved in zip(("model", "reference"), witness.solved, strict=False)
        if not solved.ray
    ]
