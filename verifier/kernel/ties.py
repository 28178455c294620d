"""Whether a witness that replays is the witness of the finding that carries it."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from verifier.kernel.admit import admit, restricted
from verifier.kernel.evaluate import Evaluator
from verifier.kernel.replay import broken_rows
from verifier.model.domains import dimension
from verifier.model.findings import InputError, Witness
from verifier.model.model import Model
from verifier.model.nodes import QUANTITIES, Ref
from verifier.model.values import Data, Members, Number, Table, as_key, is_number, show
from verifier.model.wording import listed


@dataclass(frozen=True)
class Evidence:
    """The kinds of witness that show a finding, and when it must have one.

    Some codes are also given with no statement and no witness: to an instance that is refused, or
    whose conflict was not found in time. For them a witness is needed `with a statement`.
    """

    kinds: tuple[str, ...]
    needed: Literal["always", "with a statement", "never"] = "always"


# A code that is not listed here takes no witness.
EVIDENCE = {
    "claim-refuted": Evidence(("claim", "impossible")),
    "big-m-small": Evidence(("claim", "optimum")),
    "big-m-large": Evidence(("leak",), "never"),
    "data-refused": Evidence(("claim",)),
    "data-unchecked": Evidence(("claim",)),
    "optimum-differs": Evidence(("optimum",)),
    "index-set-mismatch": Evidence(("subscript",)),
    "index-out-of-range": Evidence(("subscript",), "with a statement"),
    "no-value": Evidence(("no-value",), "with a statement"),
    "infeasible": Evidence(("conflict",), "with a statement"),
    "unbounded": Evidence(("ray",), "with a statement"),
    "model-changed": Evidence(("claim", "solution", "optimum")),
    "plan-rejected": Evidence(("conflict",)),
    "plan-allowed": Evidence(("claim",)),
    "solutions-differ": Evidence(("solution",)),
    "empty-row": Evidence(("conflict",), "never"),
    "self-pair": Evidence(("conflict", "optimum")),
    "invalid-cut": Evidence(("optimum",)),
    "suggested-claim": Evidence(("claim",)),
    "solutions": Evidence(("solution",), "never"),
    "relaxation": Evidence(("optimum",), "never"),
    "remark": Evidence(
        ("claim", "subscript", "optimum", "solution", "conflict", "ray", "no-value"), "never"
    ),
}
_OF_TWO_MODELS = ("optimum", "solution")  # kinds
_CONSEQUENCES = ("claim-refuted", "optimum-differs", "infeasible")  # of a faulty statement


def needs_witness(code: str, constraint: str | None) -> bool:
    needed = EVIDENCE[code].needed if code in EVIDENCE else "never"
    return needed == "always" or (needed == "with a statement" and constraint is not None)


def kind_problem(code: str, kind: str) -> str | None:
    if code not in EVIDENCE:
        return f"a finding with the code {code} takes no witness"
    if kind not in EVIDENCE[code].kinds:
        return f"its kind is {kind}, but {code} needs the kind {' or '.join(EVIDENCE[code].kinds)}"
    return None


def statement_problem(
    code: str, constraint: str | None, witness: Witness, corrected: Collection[str]
) -> str | None:
    """`corrected` are the statements of the erratum that the finding belongs to, if it does.

    There a finding may name the faulty statement, whatever its witness breaks.
    """
    if constraint is None and (witness.kind in _OF_TWO_MODELS or EVIDENCE[code].needed == "never"):
        return None
    if constraint in corrected and code in _CONSEQUENCES:
        return None
    if constraint in (subjects := _subjects(witness)):
        return None
    return f"it is about {listed(subjects or ['no statement'])}, not {constraint or 'nothing'}"


def _subjects(witness: Witness) -> list[str]:
    """The statements that a finding with this witness may name."""
    model = witness.model
    if witness.other and witness.kind in _OF_TWO_MODELS:
        pairs = ((model, witness.other), (witness.other, model))
        names = [name for one, other in pairs for name in _suspects(one, other, witness)]
    elif witness.kind == "ray":
        names = [model.objective.title] if model.objective else []
    elif witness.kind == "conflict":
        names = [name for name, _ in witness.rows] or [d.name for d in model.decisions]
    else:
        names = [witness.row[0]] if witness.row else []
    return list(dict.fromkeys(names))


def _suspects(model: Model, other: Model, witness: Witness) -> list[str]:
    """The statements that mean something else in the other model, or reject a solution."""
    own = [d for d in model.declarations if d not in other.declarations]
    redefined = {d.name for d in own if d.kind in QUANTITIES}
    names = [d.title for d in model.declarations if d in own or model.reach(d) & redefined]
    data = restricted(model, witness.data)
    for solution in filter(None, (witness.solution, *(s.solution for s in witness.solved))):
        evaluator = Evaluator(model, data, solution)
        for constraint in model.constraints:
            try:
                if any(broken_rows(evaluator, [constraint])):
                    names.append(constraint.title)
            except InputError:  # the solution is one of a model with other decisions
                continue
    return names


def sizes_problem(witness: Witness) -> str | None:
    models = [witness.model, *filter(None, [witness.other])]
    data: Data = dict(witness.data)
    for model in reversed(models):
        data |= admit(model, restricted(model, witness.data))
    for name, size in witness.sizes.items():
        if name not in data:
            return f"it has the size {name}, which is no input"
        tuples = any(
            name in model.quantities and (dimension(Ref(name), model) or 1) > 1 for model in models
        )
        if not is_number(size) or not _has_size(data[name], size, tuples):
            return f"its data does not have the size {name} = {show(size)}"
    return None


def _has_size(table: Table, size: Number, tuples: bool) -> bool:
    """For an indexed set or a set of tuples, a size is a limit on the number of its atoms."""
    value = table.get(())
    if is_number(value):
        return bool(value == size)
    if not all(isinstance(members, Members) for members in table.values()):
        return False
    keys = [as_key(member) for members in table.values() for member in members]
    if value is not None and not tuples and all(len(key) == 1 for key in keys):
        return len(keys) == size
    return len({atom for key in keys for atom in key}) <= size
