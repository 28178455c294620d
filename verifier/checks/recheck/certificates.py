"""Checking a stored certificate against the texts in the same file."""

import re

from verifier.engines.all_sizes.identity import are_the_same
from verifier.kernel.certificates import checker
from verifier.kernel.certificates.steps import Rejected
from verifier.model.findings import InputError
from verifier.model.model import Model
from verifier.model.wording import listed
from verifier.writers.certificates import proof_seal, stored_model
from verifier.writers.document import Json, model_key

SAME_OPTIMUM = "the optimum is the reference's"


def confirmed(check: Json, texts: Json) -> str | None:
    """What the certificate shows, or None if it is withheld. Raises `Rejected` if it fails."""
    try:
        certificate = check["certificate"]
        if certificate["version"] != checker.VERSION:
            raise Rejected(f"it has the version {certificate['version']}, which is not known here")
        if certificate["seal"] != proof_seal(check["proof"]):
            raise Rejected("the sentences of the proof are not those that were printed from it")
        if certificate.get("withheld") is True:
            return None
        models = [
            _model(key, texts | certificate.get("texts", {})) for key in certificate["models"]
        ]
        shown = _subject(check["name"], certificate)
        if "parts" in certificate:
            checker.check(certificate, models)
        elif "claims" in certificate or not certificate["same_statements"]:
            raise Rejected("it has no steps")
        elif not are_the_same(*models):
            raise Rejected("the two models do not have the same statements")
        return shown
    except InputError as error:
        raise Rejected(f"its model cannot be read: {error}") from None
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise Rejected(f"it is malformed: {error!r}") from None


def _model(key: str, texts: Json) -> Model:
    if key not in texts or model_key(texts[key]["text"]) != key:
        cause = "has been edited" if key in texts else "is missing"
        raise Rejected(f"the text of its model {key} {cause}")
    return stored_model(texts[key], key)


def _subject(name: str, certificate: Json) -> str:
    """A report puts a prefix and a colon before the name of a check."""
    keys = certificate["models"]
    if "claims" in certificate:
        titles = [f"{claim}{end}" for claim in certificate["claims"] for end in ("", " is implied")]
        shown = f"{listed(certificate['claims'])} of the model {keys[0]}"
    else:
        titles, shown = [SAME_OPTIMUM], f"that the models {listed(keys)} have the same optimum"
    if not any(re.search(rf"(^|: ){re.escape(title)}$", name) for title in titles):
        raise Rejected(f"it is about something else: {shown}")
    return shown
