"""Confirming a report from that file alone, with no solver."""

import sys
from pathlib import Path

from verifier.analysis.findings import static_findings
from verifier.checks.recheck.verdicts import judged_verdicts
from verifier.checks.recheck.witnesses import replayed_witnesses
from verifier.model import limits
from verifier.model.findings import Evidence, InputError, refusal
from verifier.model.model import Model
from verifier.model.source import Span
from verifier.readers.common.json_data import parse_json
from verifier.readers.common.text import read_source
from verifier.writers.certificates import stored_model
from verifier.writers.document import SCHEMA, Json, model_key

# A witness may be about a part of a model, with a claim that was made up for it.
_TOLERATED = ("duplicate-name", "rebound-index", "no-decision")


def recheck(path: Path) -> Evidence:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), limits.RECURSION))
    source = read_source(path)
    document, start = parse_json(source), Span(source, 0, 0)
    if document.get("schema") != SCHEMA or not isinstance(document.get("findings"), list):
        raise refusal("data", f"this is not a report of schema {SCHEMA}", start)
    try:
        witnesses = [entry["witness"] for entry in document["findings"] if entry.get("witness")]
        wanted = [
            w.get(side) for w in witnesses if isinstance(w, dict) for side in ("model", "other")
        ]
        models = {
            name: _model(entry, name)
            for name, entry in document.get("models", {}).items()
            if name in wanted and model_key(entry["text"]) == name
        }
        replayed = replayed_witnesses(document, models)
        return replayed + judged_verdicts(document, [] if replayed.errors else document["findings"])
    except (KeyError, TypeError, AttributeError, UnicodeError) as error:
        raise refusal("data", f"the report is malformed: {error!r}", start) from None


def _model(entry: Json, name: str) -> Model:
    model = stored_model(entry, name)
    if errors := [
        f for f in static_findings(model) if f.severity == "error" and f.code not in _TOLERATED
    ]:
        raise InputError(*errors)
    return model
