"""The command line and the API agree, since the one calls the other."""

import pytest

import verifier
from tests.support.helpers import codes, errata, errata_json
from verifier import InputError, Options
from verifier.run import plans

BAG = "param n integer >= 1; var x{1..n} binary; maximize z: sum{i in 1..n} x[i];\n"


@pytest.fixture
def bag(tmp_path):
    (tmp_path / "bag.mod").write_text(BAG)
    return tmp_path / "bag.mod"


@pytest.mark.parametrize("command", ["lint", "verify", "audit", "compare", "repair"])
def test_a_size_that_the_model_lacks_is_refused(bag, command):
    models = [bag] * (2 if command == "compare" else 1)
    assert errata(command, *models, "--size", "typo=2")[0] == 2
    with pytest.raises(InputError, match="typo is not a size"):
        getattr(verifier, command)(*models, options=Options(sizes={"typo": 2}))


def test_both_warn_of_data_that_the_model_has_no_use_for(bag):
    (data := bag.with_name("d.json")).write_text('{"n": 2, "m": 3}')
    assert [f["code"] for f in errata_json("solve", bag, data)[1]["findings"]] == ["unused"]
    assert [f.code for f in verifier.solve(bag, data).warnings] == ["unused"]
    assert "unused" in codes(verifier.lint(bag, data={"n": 2, "m": 3}))


def test_a_repair_has_its_own_default_time_limit(bag):
    model = verifier.load(bag)
    limits = [
        plans.repair(model, None, o).jobs[0].seconds for o in (Options(), Options(time_limit=60))
    ]
    assert limits == [120, 60]


def test_what_follows_two_dashes_goes_to_the_script(tmp_path):
    (script := tmp_path / "plan.py").write_text(
        "import sys, mip\nm = mip.Model(sense=mip.MAXIMIZE)\n"
        "m.objective = m.add_var(ub=int(sys.argv[2]))\nm.optimize()\n"
    )
    status, out, _ = errata("solve", script, "--run", "--", "--json", "7")
    assert (status, "objective: 7" in out) == (0, True)
