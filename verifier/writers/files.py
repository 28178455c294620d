"""The text of a file for another tool, in pieces. Each format loads only what it needs."""

from collections.abc import Iterable, Iterator

from verifier.effort.options import Options
from verifier.kernel.admit import restricted
from verifier.model.findings import Witness, refusal
from verifier.model.model import Model
from verifier.model.values import Data, Number


def exported(
    model: Model,
    data: Data | None,
    suffix: str,
    options: Options,
    better_than: Number | None = None,
) -> Iterable[str]:
    """For `.smt2`, `.dat`, `.lp` and `.mps`."""
    if suffix == ".smt2":
        from verifier.writers.queries import claims_query, instance_query

        if data is None:
            return [claims_query(model, options)]
        return [instance_query(model, data, better_than)]
    if data is None:
        raise refusal("option", f"a {suffix} file is one instance, so it needs DATA")
    if suffix == ".dat":
        from verifier.writers.dat import dat_text

        return [dat_text(model, data)]
    from verifier.solvers.milp.ground import ground
    from verifier.writers.lp_mps import lp_text, mps_text

    return (lp_text if suffix == ".lp" else mps_text)(ground(model, data))


def row_count(model: Model, data: Data) -> int:
    from verifier.solvers.milp.ground import ground

    return ground(model, data).row_count


def solver_files(stem: str, witness: Witness | None) -> Iterator[tuple[str, str]]:
    """For each "cannot" of a witness, the question in the form that any solver takes."""
    from verifier.engines.bounded.cegis import shared_decisions
    from verifier.solvers.milp.ground import ground
    from verifier.writers.lp_mps import lp_text
    from verifier.writers.queries import instance_query

    if witness is None:
        return
    if witness.kind == "conflict":
        yield f"{stem}.smt2", instance_query(witness.model, witness.data, rows=witness.rows)
        yield (
            f"{stem}.lp",
            "".join(lp_text(ground(witness.model, witness.data).keeping(witness.rows))),
        )
    elif witness.kind == "solution" and witness.other and witness.solution:
        data = restricted(witness.other, witness.data)
        given = {
            name: witness.solution[name] for name in shared_decisions(witness.model, witness.other)
        }
        yield f"{stem}.smt2", instance_query(witness.other, data, given=given)
        yield f"{stem}.lp", "".join(lp_text(ground(witness.other, data).fixing(given)))
    for side, model, solved in zip(
        ("model", "reference"), (witness.model, witness.other), witness.solved, strict=False
    ):
        assert model is not None
        data = restricted(model, witness.data)
        yield f"{stem}-{side}.lp", "".join(lp_text(ground(model, data)))
        if solved.status != "unbounded":
            yield f"{stem}-{side}.smt2", instance_query(model, data, solved.objective)
