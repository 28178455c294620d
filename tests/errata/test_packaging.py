import os
import re
import subprocess
import sys
import zipfile

from tests.support.helpers import ROOT


def test_the_wheel_runs_a_case_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        assert {name.split("/")[0] for name in wheel.namelist() if "dist-info" not in name} == {
            "errata",
            "verifier",
        }
    script = (
        "import errata.cli, errata.report.case as c; print(c.bundled_case().is_file(), "
        "c.__file__); errata.cli.main()"
    )
    command = [
        sys.executable,
        "-c",
        script,
        "report",
        tmp_path / "site" / "errata" / "models" / "example",
    ]
    run = subprocess.run(
        command,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
        check=True,
    )
    assert run.stdout.startswith(f"True {tmp_path / 'site'}")
    assert (tmp_path / "report" / "report.html").exists()


def test_the_engine_keeps_to_itself():
    sources = {
        path.relative_to(ROOT).as_posix(): path.read_text()
        for path in (ROOT / "verifier").rglob("*.py")
    }

    def having(pattern):
        return {name for name, text in sources.items() if re.search(pattern, text, re.MULTILINE)}

    assert having(r"^\s*(import|from) errata|EQ_\d|(?i:station|robot)") == set()
    assert having(r"^\s*(import|from) z3") == {"verifier/solvers/smt/solver.py"}
    solving = {name for name in having(r"^\s*(import|from) mip") if "/recorder/" not in name}
    assert solving == {"verifier/solvers/milp/backend.py"}
    assert not any(
        name.startswith("verifier/kernel") for name in having(r"verifier\.(solvers|print|readers)")
    )


def test_only_its_record_knows_a_language_by_name():
    outside = (p for p in (ROOT / "verifier").rglob("*.py") if "readers" not in p.parts)
    sources = (*outside, *(ROOT / "errata").rglob("*.py"))
    assert [p.name for p in sources if re.search(r"language(\.name)? *[!=]=", p.read_text())] == []
