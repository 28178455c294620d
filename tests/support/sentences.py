"""Solving the models that the sentences of a report name, built afresh from the case's files."""

import json
import re
import tomllib

from verifier import InputError, load
from verifier.effort.budget import Budget
from verifier.kernel.admit import admit, restricted
from verifier.kernel.replay import infeasibility
from verifier.model.resolve import resolve
from verifier.readers.common.json_data import data_from_json
from verifier.solvers.instance.optimum import certified

_RESULT = r"(is infeasible|is unbounded|has the optimum [-\d/]+)"
_CHANGE = r"(?:with only|without) (?:the declaration of |the check )?(\S+?)(?: put back[a-z ]*)?"
_OPTIMA = rf", ([^,.]+) as corrected {_RESULT}\. (?i:{_CHANGE}), it {_RESULT}\."
_CLAIM = rf"In ([^,.]+) as corrected, but {_CHANGE}, a feasible solution"
_WHOLE = (
    rf"On the same data, the whole uncorrected model(, with .*? put back too,)? {_RESULT}"
    r"(, and admits this solution too)?"
)
_REFUSED = r"The same data is refused by the whole uncorrected model, by its check (\w+)"


def assert_named_models_agree(case, out):
    """Returns the number of examples. The pages may say of no other data what a model gives."""
    subjects = {s["name"]: s for s in tomllib.loads((case / "case.toml").read_text())["model"]}
    document = json.loads((out / "report.json").read_text())
    texts = []
    for erratum in document["errata"]:
        for example in erratum["examples"]:
            witness = document["findings"][example["finding"]]["witness"]
            _assert_true(example["text"], witness, erratum["stage"], case, subjects)
            texts.append(example["text"])
    for name in ("report.md", "letter.md"):
        page = re.sub(r"\$`(\w+)`\$", r"\1", " ".join((out / name).read_text().split()))
        assert not re.search("(published|transcribed) model", page)
        for pattern in (_OPTIMA, _CLAIM, _WHOLE, _REFUSED):
            known = {found for text in texts for found in _said(pattern, text)}
            assert not _said(pattern, page) - known
    return len(texts)


def _said(pattern, text):
    return {found[0] for found in re.finditer(pattern, text)}


def _assert_true(text, witness, stage, case, subjects):
    optima, claim = re.search(_OPTIMA, text), re.match(_CLAIM, text)
    subject, changed = optima.group(1, 3) if optima else claim.groups()
    files = {"transcribed": subjects[subject]["published"]} | subjects[subject]
    published, fixed = load(case / files["published"]), load(case / files["fixed"])
    faulty = published if stage == "meaning" else load(case / files["transcribed"])
    name = re.sub(r"\((\w+)\)", r"EQ_\1", changed)
    data, variant = data_from_json(witness["data"]), _put_back(fixed, faulty, name)
    solution = data_from_json(witness["solution"] or {})
    if optima:
        assert (_result(fixed, data), _result(variant, data)) == optima.group(2, 4), text
    else:
        assert infeasibility(variant, data, solution) is None, text
    if refused := re.search(_REFUSED, text):
        assert _result(published, data) == refused[1], text
        return
    too, result, admits = re.search(_WHOLE, text).groups()
    whole = _put_back(published, faulty, name) if too else published
    assert _result(whole, data) == result, text
    assert not admits or infeasibility(whole, data, solution) is None, text


def _put_back(model, faulty, name):
    old = [d for d in faulty.declarations if d.name == name]
    return resolve(model.having([d for d in model.declarations if d.name != name] + old))


def _result(model, data):
    """In the words of the report, or else the name of the check that refuses the data."""
    try:
        solved = certified(model, admit(model, restricted(model, data)), Budget(120))
    except InputError as error:
        return error.findings[0].constraint
    if solved.status == "optimal":
        return f"has the optimum {solved.objective}"
    return f"is {solved.status}"
