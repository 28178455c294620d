import pytest

from tests.support.projects import SLIP, SPARE, document, found, run, write


def test_the_table_gives_defaults_and_a_flag_wins():
    write({"a.mod": SPARE, "pyproject.toml": '[tool.errata]\nfail-on = "warning"\nengine = "smt"'})
    assert run("lint a.mod")[0] == 1
    assert run("lint a.mod --fail-on error")[0] == 0
    write({"pyproject.toml": '[tool.errata]\nignore = ["unused"]\nmax-size = 2\n'})
    assert found("lint a.mod")[1] == []
    assert found("lint a.mod --select unused")[1] == [("unused", "a.mod", 1)]
    write({"b.mod": SLIP.replace("i + 1", "n + 1 - i")})
    assert [check["scope"] for check in document("lint b.mod")[1]["checks"]] == [{"n": 2}]


def test_the_nearest_table_above_the_model_counts_and_its_paths_are_its_own():
    write(
        {
            "p/models/a.mod": SPARE,
            "p/models/old/b.mod": SLIP,
            "p/models/pyproject.toml": "[project]\nname = 'no table'\n",
        }
    )
    run("lint p/models/a.mod --write-baseline p/known.json")
    write({"p/pyproject.toml": '[tool.errata]\nbaseline = "known.json"\nexclude = ["models/old"]'})
    write({"pyproject.toml": "[tool.errata]\nwrong = 1\n"})
    assert found("lint p/models") == (0, [])


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('fail_on = "note"', "did you mean fail-on?"),
        ('fail-on = "warn"', '"error", "warning" or "note"'),
        ('ignore = ["unsued"]', "did you mean unused?"),
        ("ignore = 3", "a list of strings"),
        ('max-size = "3"', "a whole number"),
        ("max-size = 0", "at least 1"),
        ("verbose = 1", "true or false"),
        ("run = true", "cannot be set"),
        ('python = "./mine"', "cannot be set"),
        ('write-baseline = "b.json"', "cannot be set"),
        ('html = "page.html"', "cannot be set"),
        ("[tool.errata.lint]", "no key `lint`"),
        ("ignore = [unused]", "not TOML"),
    ],
)
def test_what_the_table_cannot_hold_is_refused_at_its_line(line, said):
    other = "[tool.other]\nignore = []\nrun = true\n\n[tool.errata]\nseed = 1\n"
    write({"a.mod": SPARE, "pyproject.toml": f"{other}{line}\n"})
    status, shown = document("lint a.mod")
    (finding,) = shown["findings"]
    assert (status, finding["file"], finding["line"]) == (2, "pyproject.toml", 7)
    assert said in finding["message"]
