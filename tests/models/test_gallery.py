import pytest

from tests.support.glpk import glpk_result
from tests.support.helpers import GALLERY, needs
from verifier import Options, audit, load
from verifier.run import plans
from verifier.run.scheduler import carry_out


def named(path):
    return f"{path.parent.name}/{path.stem}"


def compared(path, options):
    return carry_out(
        plans.compare(load(path), load(path.with_name("reference.mod")), options, relations=False),
        options,
    )


@needs("glpsol")
@pytest.mark.parametrize("path", sorted(GALLERY.glob("*/slip_*.mod")), ids=named)
def test_a_slip_is_refuted_and_glpsol_agrees(path):
    (finding,) = compared(path, Options()).errors
    results = [
        glpk_result(load(p), finding.witness.data, p)
        for p in (path, path.with_name("reference.mod"))
    ]
    ours = [
        s.status if s.objective is None else pytest.approx(float(s.objective), abs=1e-5)
        for s in finding.witness.solved
    ]
    assert results == ours
    assert results[0] != results[1]


@pytest.mark.parametrize("path", sorted(GALLERY.glob("*/sound_*.mod")), ids=named)
def test_a_sound_reformulation_is_not_accused(path):
    result = compared(path, Options(max_size=3, samples=30, time_limit=6))
    assert not result.errors


@pytest.mark.parametrize("path", sorted(GALLERY.glob("*/reference.mod")), ids=named)
def test_a_reference_passes_its_audit(path):
    assert audit(path, path.with_name("example.dat"), Options(max_size=3, time_limit=120)).ok
