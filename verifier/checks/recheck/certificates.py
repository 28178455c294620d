"""Checking a stored certificate against the texts in the same file."""

from verifier.engines.all_sizes.identity import are_the_same
from verifier.kernel.certificates import checker
from verifier.kernel.certificates.steps import Rejected
from verifier.model.findings import SAME_OPTIMUM, InputError
from verifier.model.model import Model
from verifier.model.wording import listed
from verifier.writers.certificates import proof_seal, stored_model
from verifier.writers.document import Json, model_key


def confirmed(check: Json, texts: Json) -> str | None:
    """What the certificate shows, or None if it is withheld. Raises `Rejected` if it fails."""
    try:
        certificate = check["certificate"]
        if certificate["version"] != checker.VERSION:
            raise Rejected(f"it has the version {certificate['version']}, which is not known here")
        if certificate["seal"] != proof_seal(check["name"], check["proof"]):
            raise Rejected("the name of the check or the sentences of its proof have been edited")
        if certificate.get("withheld") is True:
            return None
        models = [
            _model(key, texts | certificate.get("texts", {})) for key in certificate["models"]
        ]
        shown = _subject(check["name"], certificate, models[0])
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


def _subject(name: str, certificate: Json, model: Model) -> str:
    """What it proves. A check that bears the name of another question cannot rest on it."""
    keys, own = certificate["models"], certificate.get("claims", [SAME_OPTIMUM])
    shown = f"that the models {listed(keys)} have the same optimum"
    if "claims" in certificate:
        shown = f"{listed(own)} of the model {keys[0]}"
    questions = {SAME_OPTIMUM, *(each.name for each in (*model.claims, *model.constraints))}
    if name.rpartition(": ")[2].removesuffix(" is implied") in questions.difference(own):
        raise Rejected(f"it is about something else: {shown}")
    return shown
