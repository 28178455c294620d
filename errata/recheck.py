"""Replaying the witnesses of a report from that file alone, with no solver."""

import re
from pathlib import Path
from typing import Any

from errata.output.document import SCHEMA, Json, seal, witness_from_json
from verifier.exact.replay import ReplayFailed, replay
from verifier.findings import Check, Finding, InputError, Result, Witness, listed, refusal
from verifier.reading.files import parse_model
from verifier.reading.json_data import parse_json
from verifier.reading.text import read_source
from verifier.static.findings import static_findings
from verifier.tree.model import Model
from verifier.tree.source import Source, Span
from verifier.tree.values import show

# A witness may be about a part of a model, with a claim that was made up for it.
_TOLERATED = ("duplicate-name", "rebound-index", "no-decision")


def recheck(path: Path) -> Result:
    source = read_source(path)
    document, start = parse_json(source), Span(source, 0, 0)
    if document.get("schema") != SCHEMA or not isinstance(document.get("findings"), list):
        raise refusal("data", f"this is not a report of schema {SCHEMA}", start)
    try:
        models = {name: _model(entry, name) for name, entry in document.get("models", {}).items()}
        entries = [(at, entry) for at, entry in enumerate(document["findings"]) if entry["witness"]]
        proofs = sum(check["verdict"] in ("holds", "tested") for check in document["checks"])
    except (KeyError, TypeError, AttributeError) as error:
        raise refusal("data", f"the report is malformed: {error!r}", start) from None
    result = sum(
        (_replayed(at, entry, models, document.get("models", {})) for at, entry in entries),
        Result(),
    )
    note = f"the {proofs} check(s) that hold or were tested rest on solvers, and are not replayed"
    return result + Result((Finding("rests-on-solver", "note", note),) * bool(proofs))


def _model(entry: Json, name: str) -> Model:
    if re.search(r"(?m)^\s*extends\b", entry["text"]):
        raise refusal("data", f"the model {name} of the report refers to another file")
    model = parse_model(
        Source(f"{name}.{'mod' if entry['language'] == 'mathprog' else 'symplex'}", entry["text"])
    )
    if errors := [
        f for f in static_findings(model) if f.severity == "error" and f.code not in _TOLERATED
    ]:
        raise InputError(*errors)
    return model


def _replayed(position: int, entry: Any, models: dict[str, Model], texts: Json) -> Result:
    about = " in ".join(str(entry[key]) for key in ("code", "constraint") if entry.get(key))
    name = f"finding {position} ({about})"
    try:
        witness = witness_from_json(entry["witness"], models)
        replay(witness)
        if _solver_statements(witness) and entry["witness"].get("seal") != seal(
            entry["witness"], texts
        ):
            raise ReplayFailed("its data or results are not those that the solvers confirmed")
    except (ReplayFailed, InputError) as error:
        problem = str(error)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        problem = f"it is malformed: {error!r}"
    else:
        check = Check(name, "holds", detail="the witness replays exactly")
        if not (statements := _solver_statements(witness)):
            return Result(checks=(check,))
        files = entry.get("solver_files")
        notes = (
            (f"to check this with your own solver: {', '.join(map(str, files))}",)
            if isinstance(files, list) and files
            else ()
        )
        return Result(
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
        constraint=str(entry.get("constraint")),
    )
    return Result((finding,), (Check(name, "refuted", detail=problem),))


def _solver_statements(witness: Witness) -> list[str]:
    if witness.kind == "conflict":
        return ["the rows cannot hold together"]
    if witness.kind == "solution":
        return ["the other model has no solution with these values"]
    return [
        f"the {side} cannot do better than {show(solved.objective)}"
        if solved.status == "optimal"
        else f"the {side} is {solved.status}"
        for side, solved in zip(("model", "reference"), witness.solved, strict=False)
    ]
