import pytest

import verifier
from tests.support.projects import CLEAN, SLIP, SPARE, document, found, notebook, run, write
from verifier.run.scheduler import Watcher

PULP = (
    'import pulp\nm = pulp.LpProblem("a")\ny = pulp.LpVariable("y", 0, 1, cat="binary")@\nm += y\n'
)
MATHS = r"""\begin{align}
\min \quad & \sum_{i \in I} c_i x_i \\
\text{s.t.} \quad & x_i + y_j \ge 1 \quad \forall i \in I \\@
& \sum_{j \in J} y_j \le 2 \\
& x_i \in \{0, 1\} \quad \forall i \in I \\
& y_j \in \{0, 1\} \quad \forall j \in J
\end{align}
"""
ABOVE = MATHS.replace("@", "").replace(r"\text{s.t.}", "@\n" + r"\text{s.t.}")
# A text with @ where the comment goes, the comment, and the code.
CASES = {
    "a.mod": ("param spare;@\n" + CLEAN, " # {}", "unused"),
    "b.mod": ("param spare;@\n" + CLEAN, " /* {} it is for next year */", "unused"),
    "c.mod": ("@\n\nparam spare;\n" + CLEAN, "# {}", "unused"),
    "a.symplex": ("input spare in [0, 1]@\ndecision x in [0, 1]\nminimize x\n", " # {}", "unused"),
    "a.py": (PULP, "  # {}", "ignored-setting"),
    "b.py": (PULP, "  # noqa: E501  # {}", "ignored-setting"),
    "a.ipynb": (notebook("# Title", PULP), "  # {}", "ignored-setting"),
    "a.tex": (MATHS, " % {}", "unbound-index"),
    "b.tex": (ABOVE, "% {}", "unbound-index"),
    "a.md": (f"# A model\n\n$$\n{MATHS}$$\n", " % {}", "unbound-index"),
    "b.md": (f"# A model\n\n```math\n{MATHS}```\n", " % {}", "unbound-index"),
    "c.md": (
        "$$\\min \\sum_{i \\in I} x_i$$\n\n$$x_i \\ge d_j \\quad \\forall i \\in I$$@\n",
        " <!-- {} -->",
        "unbound-index",
    ),
    "b.ipynb": (notebook(f"# A model\n\n$$\n{MATHS}$$\n", "x = 1"), " % {}", "unbound-index"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_comment_silences_its_finding_and_changes_nothing_else(name):
    text, comment, code = CASES[name]
    write({name: text.replace("@", comment.format("a remark") if name[2:] != "md" else "")})
    before = [each[0] for each in found(f"lint {name}")[1]]
    write({name: text.replace("@", comment.format(f"errata: ignore[{code}]"))})
    _, said = document(f"lint {name}")
    before.remove(code)
    assert [f["code"] for f in said["findings"]] == before
    assert [(f["code"], f["by"]) for f in said["silenced"]] == [(code, "comment")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.lp", "Minimize\n c: x\nSubject To\n r: x >= 1 \\ errata: ignore[unusd]\nEnd\n"),
        (
            "a.mps",
            "NAME a\nROWS\n N c\n* errata: ignore[unusd]\n G r\nCOLUMNS\n x c 1 r 1\nENDATA\n",
        ),
    ],
)
def test_the_comments_of_matrix_files_are_read(name, text):
    write({name: text})
    assert found(f"lint {name}") == (0, [("unused-ignore", name, 4)])


def test_it_is_for_its_own_line_and_code():
    write({"a.mod": "param a; # errata: ignore[arity, type]\nparam b;\n" + CLEAN})
    assert sorted(found("lint a.mod")[1]) == [
        ("unused", "a.mod", 1),
        ("unused", "a.mod", 2),
        ("unused-ignore", "a.mod", 1),
        ("unused-ignore", "a.mod", 1),
    ]


def test_a_string_or_an_example_is_no_comment():
    said = "# errata: ignore[ignored-setting]"
    write({"a.py": PULP.replace("@", f'; note = "{said}"') + f'"""\n{said}\n"""\n'})
    assert found("lint a.py")[1] == [("ignored-setting", "a.py", 3)]
    write({"a.md": f"```\n% errata: ignore[x]\n```\n\n$$\n{MATHS.replace('@', '')}$$\n"})
    assert "unused-ignore" not in run("lint a.md")[1]


@pytest.mark.parametrize(
    ("comment", "said"),
    [
        ("ignore", "names no code"),
        ("ignore[]", "names no code"),
        ("ignore[unused", "names no code"),
        ("ignore[unsued]", "did you mean unused?"),
    ],
)
def test_a_comment_that_is_mistyped_silences_nothing_and_is_reported(comment, said):
    write({"a.mod": SPARE.replace(";", f"; # errata: {comment}", 1)})
    _, out = run("lint a.mod")
    assert said in out and "warning[unused]" in out


def test_only_a_command_that_has_looked_calls_a_comment_unused():
    write({"a.mod": CLEAN + "s.t. low: x + x >= 1; # errata: ignore[big-m-small]\n"})
    assert found("lint a.mod")[1] == []
    assert ("unused-ignore", "a.mod", 3) in found("audit a.mod")[1]
    write({"a.mod": SPARE.replace(";", "; # errata: ignore[unused]", 1) + "# claim c: x <= 3;\n"})
    assert found("verify a.mod") == (0, [])
    assert found("lint a.mod --ignore unused") == (0, [])
    write({"a.mod": SLIP[:-1] + " # errata: ignore[index-out-of-range]\ns.t. c: z >= 0;\n"})
    assert found("lint a.mod")[1] == [("undefined-name", "a.mod", 5)]


def test_a_silenced_error_is_counted_and_is_not_printed_early():
    class Listener(Watcher):
        def found(self, finding):
            heard.append(finding.code)

    heard = []
    write({"a.mod": "param spare;\n" + SLIP[:-1] + " # errata: ignore[index-out-of-range]\n"})
    result = verifier.lint("a.mod", watcher=Listener())
    assert heard == ["unused"] and result.ok
    assert "refuted" in [check.verdict for check in result.checks]
    status, out = run("lint a.mod")
    assert status == 0
    for text in (out, str(result)):
        assert text.strip().endswith("; 1 error silenced by a comment")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.mod", CLEAN + "# claim low: x <= 2;  # errata: ignore[claim-refuted]\n"),
        ("b.mod", CLEAN + "# errata: ignore[claim-refuted]\n# claim low: x <= 2;\n"),
        (
            "a.py",
            PULP.replace(', cat="binary")@', ")")
            + "# claim low: y <= 0  # errata: ignore[claim-refuted]\n",
        ),
    ],
)
def test_a_refuted_claim_stays_open(name, text):
    write({name: text})
    status, said = document(f"verify {name}")
    assert (status, said["findings"]) == (3, [])
    assert [c["verdict"] for c in said["checks"] if c["name"] == "low"] == ["refuted"]


def test_an_error_that_stops_the_search_does_not_pass_for_a_search():
    write({"a.mod": CLEAN + "s.t. c: z >= 0; # errata: ignore[undefined-name]\n"})
    status, out = run("lint a.mod")
    assert status == 0 and "not checked, because an error that is silenced" in out
    write({"b.mod": CLEAN + "s.t. c: z >= 0;\n# claim low: x <= 2;\n"})
    assert run("lint b.mod --ignore undefined-name")[0] == 0
    assert run("audit b.mod --ignore undefined-name")[0] == 3
    assert run("verify b.mod --ignore undefined-name")[0] == 2
