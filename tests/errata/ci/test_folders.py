import shutil
import subprocess
from pathlib import Path

import pytest

import verifier
from tests.support.projects import SLIP, SPARE, found, notebook, run, write

NO_MODELS = {
    "README.md": "# A project\n\nIt has $x \\le y$.\n",
    "go.mod": "module example.org/a\n\ngo 1.22\n",
    "rules.lp": "p(X) :- q(X).\n#minimize { X : p(X) }.\n",
    "tools.py": "print(1)\n",
    "old.py": "print 'two'\n",
    "empty.ipynb": "",
    "plots.ipynb": notebook("# Plots", "print(1)"),
    "data.json": "{}",
    "letter.tex": "\\begin{document}Dear\\end{document}",
}
needs_git = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


def test_files_without_a_model_are_passed_over():
    write({**NO_MODELS, "deep/er/a.mod": SPARE, "env/pyvenv.cfg": "", "env/b.mod": SLIP})
    Path("fortran.mod").write_bytes(b"\x1f\x8b\x08\0\0abcdefghijklmnopqrstuvwxyz")
    assert found("lint .") == (0, [("unused", "deep/er/a.mod", 1)])
    assert found("lint . deep deep/er/a.mod") == found("lint .")
    assert [finding.code for finding in verifier.lint(".").findings] == ["unused"]


def test_a_broken_model_is_not_passed_over():
    write({"a.mod": "var x >= ;\n", "b.py": "import pulp\nm = (\n", "c.lp": "Minimize\n x\n"})
    status, findings = found("lint .")
    assert status == 1 and {file for _, file, _ in findings} == {"a.mod", "b.py", "c.lp"}


def test_a_folder_without_models_is_warned_of_and_none_is_run():
    write(NO_MODELS)
    assert found("lint .") == (0, [("no-decision", None, None)])
    assert run("lint . --run")[0] == 2


@needs_git
@pytest.mark.parametrize("is_repository", [True, False])
def test_what_git_ignores_is_left_out_unless_it_is_named(is_repository):
    if is_repository:
        subprocess.run(["git", "init", "-q"], check=True)
    write({".gitignore": "build/\n*.lp\n", "build/b.mod": SPARE, "c.lp": "Minimize\n"})
    write({"a é.mod": SPARE})
    assert found("lint .") == (0, [("unused", "a é.mod", 1)])
    assert found("lint build") == (0, [("unused", "build/b.mod", 1)])


def test_a_folder_is_walked_without_git(monkeypatch):
    monkeypatch.setenv("PATH", "")
    write({"m/a.mod": SPARE, "m/old/b.mod": SPARE, "m/c_draft.mod": SPARE})
    assert found("lint m --exclude old --exclude *_draft.mod") == (0, [("unused", "m/a.mod", 1)])


def test_doubt_about_one_file_does_not_touch_another():
    guessed = r"\begin{align}\min \; & x + y \\ & x + \mystery{y}{ \ge 1 \\ & x \ge 0 \end{align}"
    write({"a.mod": SPARE, "b.tex": guessed})
    alone = verifier.lint("a.mod")
    both = verifier.lint(".")
    assert set(alone.findings) <= set(both.findings)
    assert both.checks[: len(alone.checks)] == alone.checks
