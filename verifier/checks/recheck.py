"""Replaying the witnesses of a report from that file alone, with no solver."""

import re
import sys
from pathlib import Path
from typing import Any

from verifier.analysis.findings import static_findings
from verifier.kernel.irrational import in_doubles
from verifier.kernel.replay import ReplayFailed, replay
from verifier.kernel.ties import kind_problem, needs_witness, sizes_problem, statement_problem
from verifier.model import limits
from verifier.model.findings import Check, Evidence, Finding, InputError, Witness, refusal
from verifier.model.model import Model
from verifier.model.source import Source, Span
from verifier.model.values import show
from verifier.model.wording import listed
from verifier.readers.common.json_data import parse_json
from verifier.readers.common.text import read_source
from verifier.readers.files import language_named
from verifier.writers.document import SCHEMA, Json, model_key, seal, witness_from_json

# A witness may be about a part of a model, with a claim that was made up for it.
_TOLERATED = ("duplicate-name", "rebound-index", "no-decision")


def recheck(path: Path) -> Evidence:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), limits.RECURSION))
    source = read_source(path)
    document, start = parse_json(source), Span(source, 0, 0)
    if document.get("schema") != SCHEMA or not isinstance(document.get("findings"), list):
        raise refusal("data", f"this is not a report of schema {SCHEMA}", start)
    try:
        texts = document.get("models", {})
        models = {
            name: _model(entry, name)
            for name, entry in texts.items()
            if model_key(entry["text"]) == name
        }
        entries = [
            (at, entry, _corrected(document, at))
            for at, entry in enumerate(document["findings"])
            if entry.get("witness") or needs_witness(entry["code"], entry.get("constraint"))
        ]
        proofs = sum(check["verdict"] in ("holds", "tested") for check in document["checks"])
        of_first_release = not any("all_sizes" in check for check in document["checks"])
    except (KeyError, TypeError, AttributeError, UnicodeError) as error:
        raise refusal("data", f"the report is malformed: {error!r}", start) from None
    result = Evidence()
    for at, entry, corrected in entries:
        replayed = _replayed(at, entry, corrected, models, texts)
        if replayed.errors and of_first_release:
            with in_doubles():
                as_stored = _replayed(at, entry, corrected, models, texts)
            if not as_stored.errors:
                replayed = as_stored + _rounding_warning(as_stored.checks[0].name)
        result += replayed
    note = f"the {proofs} check(s) that hold or were tested rest on solvers, and are not replayed"
    return result + Evidence((Finding("rests-on-solver", "note", note),)) if proofs else result


def _rounding_warning(name: str) -> Evidence:
    message = (
        f"the witness of {name} replays only with roots and logarithms rounded to doubles, "
        "as they were when the report was written"
    )
    hint = "run the check again, since the finding may be due to that rounding"
    return Evidence((Finding("assumed", "warning", message, hint=hint),))


def _model(entry: Json, name: str) -> Model:
    if re.search(r"(?m)^\s*extends\b", entry["text"]):
        raise refusal("data", f"the model {name} of the report refers to another file")
    language = language_named(language_named(entry["language"]).stored_as)
    (model,) = language.read(Source(name + language.suffixes[0], entry["text"]))
    if errors := [
        f for f in static_findings(model) if f.severity == "error" and f.code not in _TOLERATED
    ]:
        raise InputError(*errors)
    return model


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
