"""`audit --allows` and `--forbids`."""

import json

import pytest

from tests.support.helpers import errata, errata_json

MODEL = """set T := 1..3; var make{T} >= 0, <= 9; var on{T} binary;
s.t. link{t in T}: make[t] <= 5 * on[t];
s.t. few: sum{t in T} on[t] <= 2;
minimize z: sum{t in T} on[t];
"""
SCRIPT = """import mip
m = mip.Model(solver_name="CBC")
on = [m.add_var(f"on[{t}]", var_type=mip.BINARY) for t in (1, 2, 3)]
m += mip.xsum(on) <= 2, "few"
m.optimize()
"""


@pytest.fixture
def audit(tmp_path):
    def run(flag, text, *more, name="m.mod", model=MODEL):
        (tmp_path / name).write_text(model)
        (plan := tmp_path / ("plan.json" if text[0] == "{" else "plan.csv")).write_text(text)
        status, document = errata_json("audit", tmp_path / name, flag, plan, *more)
        (saved := tmp_path / "result.json").write_text(json.dumps(document))
        assert status == 2 or errata("recheck", saved)[0] == 0
        return status, [f for f in document["findings"] if f["severity"] == "error"]

    return run


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("t,make,on\n1,6,1\n2,0,0\n3,,\n", "link[1] cannot hold with make[1] = 6"),
        ("t;on\n1;1\n2;1\n3;1\n", "few cannot hold with on[1] = 1, on[2] = 1 and on[3] = 1"),
        ("variable,value\non[1],0\nmake[1],1\n", "link[1] cannot hold with"),
        ('{"make": {"1": 1, "2": 1, "3": 1}}', "link[1], link[2], link[3] and few cannot hold"),
        ('{"solution": {"on": {"2": 0.5}}}', "on[2] = 0.5 is outside the variable's bounds"),
    ],
)
def test_a_bad_plan_is_rejected_by_the_rows_that_it_needs(audit, text, said):
    status, (error,) = audit("--allows", text)
    assert (status, error["code"]) == (1, "plan-rejected")
    assert said in error["message"]
    assert audit("--forbids", text) == (0, [])


def test_a_part_of_a_plan_is_completed(audit):
    assert audit("--allows", "t,make\n2,4\n") == (0, [])
    status, (error,) = audit("--forbids", "t,make\n2,4\n")
    assert (status, error["code"]) == (1, "plan-allowed")
    assert error["witness"]["solution"]["on"]["2"] == 1


def test_the_variables_of_a_run_go_by_their_family(audit):
    text = "t,on\n1,1\n2,1\n3,1\n"
    status, (error,) = audit("--allows", text, "--run", name="m.py", model=SCRIPT)
    assert (status, error["code"], error["line"]) == (1, "plan-rejected", 4)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("t,make\n4,1\n", "no variable make[4]"),
        ("t,make\n1,1\n1,2\n", "make[1] is given two values"),
        ("t,mkae\n1,1\n", "no column is headed by"),
        ('{"make": {"1": "much"}}', "needs a number"),
        ("{}", "gives no value"),
    ],
)
def test_a_plan_that_does_not_fit_is_refused(audit, text, said):
    status, (error,) = audit("--allows", text)
    assert status == 2 and said in error["message"]
