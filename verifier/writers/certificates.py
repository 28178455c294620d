"""A certificate as a report stores it: with the texts of its models, and tied to its check."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from hashlib import sha256
from typing import Any

from verifier.kernel.certificates.checker import check
from verifier.kernel.certificates.steps import Rejected
from verifier.model.findings import InputError, refusal
from verifier.model.model import Model
from verifier.model.proof import Certificate
from verifier.model.source import Source
from verifier.readers.files import language_named


def stored_model(entry: Mapping[str, Any], name: str) -> Model:
    """From an entry of a report's `models`."""
    if re.search(r"(?m)^\s*extends\b", entry["text"]):
        raise refusal("data", f"the model {name} of the report refers to another file")
    return _read(entry["language"], entry["text"], name)


@lru_cache(maxsize=16)
def _read(language_name: str, text: str, name: str) -> Model:
    language = language_named(language_named(language_name).stored_as)
    (model,) = language.read(Source(name + language.suffixes[0], text))
    return model


def proof_seal(name: str, lines: Sequence[str]) -> str:
    """A digest of the name of a check, and of the sentences printed from its certificate."""
    return sha256(json.dumps([name, *lines]).encode()).hexdigest()[:16]


def certificate_json(
    certificate: Certificate, keys: Sequence[str], texts: Mapping[str, Any]
) -> dict[str, Any]:
    """`keys` are those of its models in `texts`.

    A text has the meaning of its model, but not always its form. A certificate that does not fit
    that form is withheld, since `recheck` would take it for a false one.
    """
    content = dict(certificate.content)
    try:
        stored = [stored_model(texts[key], key) for key in keys]
        pairs = zip(stored, certificate.models, strict=True)
        if "parts" in content and any(a.declarations != b.declarations for a, b in pairs):
            check(content, stored)
    except (Rejected, InputError):
        content = {"version": content["version"], "withheld": True}
    return {**content, "models": list(keys)}
