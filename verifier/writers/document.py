"""Results as JSON, and witnesses back from it."""

import json
from dataclasses import asdict
from hashlib import sha256
from typing import Any

from verifier.model.changes import FamilyChange
from verifier.model.data_changes import DataChange, Effect
from verifier.model.findings import (
    Check,
    Evidence,
    Finding,
    Repair,
    RowName,
    Sizes,
    Solved,
    Witness,
    lowest_of,
)
from verifier.model.ledger import Display
from verifier.model.model import Model
from verifier.model.spelling import print_declaration
from verifier.model.values import Data, Number, Subset, Value, parse_number, show
from verifier.printing.source import as_stored, print_model
from verifier.readers.common.json_data import (
    atom_from_json,
    data_from_json,
    data_to_json,
    value_to_json,
)
from verifier.writers.certificates import certificate_json, proof_seal

SCHEMA = 1
Json = dict[str, Any]


class Writer:
    """`models` collects the texts that witnesses and proofs are about, for `recheck`."""

    def __init__(self) -> None:
        self.models: dict[str, Json] = {}

    def document(self, result: Evidence) -> Json:
        document: Json = {
            "schema": SCHEMA,
            "findings": [self.finding(finding) for finding in result.findings],
            "checks": [check_json(check, self) for check in result.checks],
        }
        if result.relations:
            document["relations"] = [check_json(check, self) for check in result.relations]
        if result.not_checked:
            document["not_checked"] = [asdict(each) for each in result.not_checked]
        if result.displays:
            document["displays"] = [display_json(display) for display in result.displays]
        if result.changes:
            document["changes"] = [change_json(change) for change in result.changes]
        if result.culprits is not None:
            document["culprits"] = [data_change_json(change) for change in result.culprits]
            document["effects"] = [effect_json(effect) for effect in result.effects]
        if result.solved:
            document |= solved_json(result.solved)
        if result.repairs:
            document["repairs"] = [repair_json(repair) for repair in result.repairs]
        return document | ({"models": self.models} if self.models else {})

    def finding(self, finding: Finding) -> Json:
        span = finding.span
        return {
            "code": finding.code,
            "severity": finding.severity,
            "message": finding.message + (f" ({finding.hint})" if finding.hint else ""),
            "file": span and span.source.name,
            "line": span and span.line,
            "column": span and span.column,
            "constraint": finding.constraint,
            "witness": finding.witness and self.witness(finding.witness),
            "notes": list(finding.notes),
            **({"confirmed": True} if finding.confirmed else {}),
            **({"traceback": finding.traceback} if finding.traceback else {}),
        }

    def witness(self, witness: Witness) -> Json:
        found: Json = {
            "data": data_to_json(witness.data),
            "solution": _optional(witness.solution),
            "kind": witness.kind,
            "sizes": _sizes(witness.sizes),
            "model": self.model(witness.model),
        }
        further = {
            "other": witness.other and self.model(witness.other),
            "row": witness.row and _row(witness.row),
            "rows": [_row(row) for row in witness.rows],
            "ray": _optional(witness.ray),
            "results": [solved_json(solved) for solved in witness.solved],
        }
        found |= {key: value for key, value in further.items() if value}
        if witness.kind in ("optimum", "solution", "conflict", "impossible", "leak"):
            found["seal"] = seal(found, self.models)
        return found

    def model(self, model: Model) -> str:
        stored = as_stored(model)
        text = print_model(stored)
        name = model_key(text)
        self.models[name] = {"language": stored.language.name, "text": text}
        return name


def display_json(display: Display) -> Json:
    return {
        "tag": display.tag,
        "file": display.span.source.name,
        "line": display.span.line,
        "status": display.status,
        "why": display.why,
        "statements": list(display.statements),
    }


def data_change_json(change: DataChange) -> Json:
    return {
        "file": change.span.source.name,
        "line": change.span.line if change.span.source.text else None,
        "name": change.name,
        "old": value_to_json(change.old),
        "new": value_to_json(change.new),
    }


def effect_json(effect: Effect) -> Json:
    return {
        "changes": [data_change_json(change) for change in effect.changes],
        "status": effect.status,
        "by": None if effect.by is None else float(effect.by),
        "relaxed": effect.relaxed,
    }


def model_key(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:12]


def seal(witness: Json, models: dict[str, Json]) -> str:
    """A digest of the question that the solvers answered. Their word says nothing of another."""
    question = [
        [models[witness[key]]["text"] for key in ("model", "other") if key in witness],
        witness["data"],
        witness.get("rows"),
        witness["solution"] if witness["kind"] == "solution" else None,
        [(result["status"], result["objective_exact"]) for result in witness.get("results", ())],
    ]
    if any(rays := ["ray" in result for result in witness.get("results", ())]):
        question.append(rays)  # so that none can be left out, as earlier releases did
    return sha256(json.dumps(question, sort_keys=True, default=float).encode()).hexdigest()[:16]


def _optional(data: Data | None) -> Json | None:
    return None if data is None else data_to_json(data)


def _row(row: RowName) -> Json:
    return {"name": row[0], "index": value_to_json(row[1])}


def check_json(check: Check, writer: Writer | None = None) -> Json:
    """Without a `writer` to collect the texts of its models, a certificate holds them itself."""
    found = {
        "name": check.name,
        "verdict": check.verdict,
        "scope": _sizes(check.scope),
        "seconds": round(check.seconds, 3),
        "all_sizes": check.all_sizes,
    }
    further = {
        "lowest": _sizes(lowest_of(check.scope)),
        "samples": check.samples,
        "detail": check.detail,
        "found": check.found,
        "guesses": list(check.guesses),
        "assumed": check.assumed,
        "stands_on_run": check.stands_on_run,
        "proof": check.all_sizes and check.proof and list(check.proof.lines),
        "proved": _sizes(check.proved) if check.verdict != "holds" else None,
        "beyond": check.beyond and {**asdict(check.beyond), "sizes": _sizes(check.beyond.sizes)},
    }
    found |= {key: value for key, value in further.items() if value}
    return found | {"certificate": _certificate(check, writer)}


def _certificate(check: Check, writer: Writer | None) -> Json | None:
    if not check.all_sizes or not check.proof or not (certificate := check.proof.certificate):
        return None
    own = writer or Writer()
    keys = [own.model(model) for model in certificate.models]
    found = certificate_json(certificate, keys, own.models)
    found["seal"] = proof_seal(check.name, check.proof.lines)
    return found if writer else found | {"texts": own.models}


def _sizes(sizes: Sizes) -> Json:
    return {name: value_to_json(size) for name, size in sizes.items()}


def solved_json(solved: Solved) -> Json:
    objective: Number | None = solved.objective
    found = {
        "status": solved.status,
        "objective": objective
        if objective is None or isinstance(objective, int)
        else float(objective),
        "objective_exact": show(objective) if objective is not None and solved.exact else None,
        "solution": _optional(solved.solution),
        "solvers": list(solved.solvers),
    }
    return found | ({"ray": data_to_json(solved.ray)} if solved.ray else {})


def change_json(change: FamilyChange) -> Json:
    span = change.span
    return {
        "name": change.name,
        "kind": change.kind,
        "file": span and span.source.name,
        "line": span and span.line,
        "effect": change.effect,
        "what": change.what,
        "before": change.before or None,
        "after": change.after or None,
    }


def repair_json(repair: Repair) -> Json:
    changes = [
        {
            "constraint": change.old.title,
            "edits": list(change.edits),
            "old": print_declaration(change.old, repair.model),
            "new": change.new and print_declaration(change.new, repair.model),
        }
        for change in repair.changes
    ]
    return {
        "size": repair.size,
        "changes": changes,
        "additions": [
            {"new": print_declaration(each.statement, repair.model), "origin": each.origin}
            for each in repair.additions
        ],
        "checks": [check_json(c) for c in repair.checks],
        "caveat": repair.caveat,
    }


def _index(part: Any) -> Value:
    """An array is a subset, and an array within it a member with several components."""
    if isinstance(part, list):
        return Subset.of(tuple(map(_index, m)) if isinstance(m, list) else _index(m) for m in part)
    return part if isinstance(part, str) else atom_from_json(part, "a row")


def witness_from_json(found: Json, models: dict[str, Model]) -> Witness:
    """Raises `KeyError`, `TypeError`, `ValueError` or `InputError` if it is malformed."""

    def data(document: Json | None) -> Data | None:
        return None if document is None else data_from_json(document)

    def row(document: Json) -> RowName:
        return document["name"], tuple(map(_index, document["index"]))

    def solved(document: Json) -> Solved:
        exact = parse_number(document["objective_exact"] or "")
        stated = document["objective"]
        same = exact is not None and stated is not None and float(stated) == float(exact)
        return Solved(
            document["status"],
            exact if same else stated,
            data(document["solution"]),
            True,
            tuple(document["solvers"]),
            data(document.get("ray")),
        )

    return Witness(
        found["kind"],
        models[found["model"]],
        data_from_json(found["data"]),
        data(found["solution"]),
        row(found["row"]) if "row" in found else None,
        tuple(map(row, found.get("rows", ()))),
        data(found.get("ray")),
        models[found["other"]] if "other" in found else None,
        tuple(map(solved, found.get("results", ()))),
        found["sizes"],
    )
