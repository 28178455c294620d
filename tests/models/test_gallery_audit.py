"""A quick part of `tests.benchmarks.audit_gallery`: single checks, with the example data."""

from dataclasses import replace

import pytest

from tests.benchmarks.audit_gallery import guilty_constraints
from tests.support.helpers import GALLERY
from verifier import Options, load
from verifier.api import instance
from verifier.checks.behaviour.cuts import check_cuts
from verifier.checks.behaviour.empty_rows import check_empty_rows
from verifier.checks.behaviour.self_pairs import check_self_pairs
from verifier.checks.behaviour.zero_optimum import check_zero_optimum
from verifier.checks.feasibility.structure import check_structure
from verifier.effort.budget import Budget
from verifier.repairs.causes import check_causes
from verifier.run import plans, registry

SLIPS = {
    "bin_packing/slip_clashing_symmetry": check_cuts,
    "bin_packing/slip_half_size_conflict": check_cuts,
    "bin_packing/slip_rounded_bound": check_cuts,
    "network_design/slip_cut_at_transit_nodes": check_cuts,
    "sequencing/slip_symmetry_ignores_release": check_cuts,
    "sequencing/slip_wrong_duration_index": check_causes,
    "tsp/slip_lifted_three_cycle_cuts": check_structure,
    "tsp/slip_short_range": check_causes,
    "tsp/slip_two_cycle_cuts": check_structure,
}
SOUND = sorted({*GALLERY.glob("*/*.mod")} - {*GALLERY.glob("*/slip_*")})


def with_example(path):
    model = load(path)
    return replace(model, data=instance(model, path.with_name("example.dat")))


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_gets_a_warning_on_its_constraint(name):
    path = GALLERY / f"{name}.mod"
    (finding,) = SLIPS[name](with_example(path), Options(), Budget(600)).findings
    assert finding.severity == "warning"
    assert finding.constraint in guilty_constraints(path)


@pytest.mark.parametrize("path", SOUND, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_sound_model_has_no_fault_of_structure(path):
    model = with_example(path)
    result = sum(
        (
            plans.check(r, Options(), model)
            for r in registry.AUDIT
            if r.role == "static" and "bound" not in r.codes
        ),
        plans.Work(),
    ).known
    for check in (check_cuts, check_empty_rows, check_self_pairs, check_zero_optimum):
        result += check(model, Options(), Budget(600))
    assert result.findings == ()
