import pytest

from errata.assembly_lines.alb import read_alb
from errata.instances import read_instance
from tests.support.helpers import PAPER, errata_json, paper
from verifier import InputError
from verifier.model.source import Source
from verifier.readers.common.json_data import data_to_json

LINE = (
    "<number of tasks>\n3\n<cycle time>\n10\n<order strength>\n0,268\n<task times>\n1 4\n2 5.5\n"
    "3 6\n<precedence relations>\n1,2\n1,3\n<end>\n"
)


def read(text):
    return data_to_json(read_alb(Source("line.alb", text))[0])


def test_what_a_file_gives():
    times = {"1": {"H": 4, "R": 4}, "2": {"H": 5.5, "R": 5.5}, "3": {"H": 6, "R": 6}}
    assert read(LINE) == {
        "I": 3,
        "J": 3,
        "TC": 10,
        "t": times,
        "P": {"1": [], "2": [1], "3": [1]},
        "L": [2, 3],
        "NA": {"H": [], "R": [1, 2, 3]},
    }


@pytest.mark.parametrize(
    "text",
    [
        "My line\n\n" + LINE,
        LINE.upper(),
        LINE.replace("5.5", "5,5"),
        LINE.replace("\n", " \r\n\r\n").replace("1 4", "1\t4"),
        LINE.replace(" ", "\u00a0"),
    ],
)
def test_files_as_people_save_them(text):
    assert read(text) == read(LINE)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<end>", "", "cut off"),
        ("\n10\n", "\n1,000\n", "ambiguous"),
        ("3 6\n", "", "3 tasks, but 2 task times"),
        ("1,3", "1,4", "not one of the tasks"),
        ("3 6", "2 6", "two times"),
        ("<task times>", "<task time>", "did you mean <task times>"),
        ("<end>", "<end>\n" + LINE, "more than one instance"),
    ],
)
def test_a_bad_file_is_refused(old, new, cause):
    with pytest.raises(InputError, match=rf"line.alb:\d+:\d+: .*{cause}"):
        read(LINE.replace(old, new))


def test_robots_and_settings(tmp_path):
    path = tmp_path / "line.txt"
    path.write_text(LINE.replace("<end>", "<robot times>\n1 9\n<end>"))

    def data(*settings, factor=None):
        return data_to_json(read_instance(paper("milp2_fixed"), path, settings, factor)[0])

    assert (data()["t"]["1"]["R"], data()["NA"]["R"]) == (9, [2, 3])
    assert (data(factor=2)["t"]["2"]["R"], data(factor=2)["NA"]["R"]) == (11, [])
    changed = data("J=2", "t[3][R]=1/3", "NA[R]=[2]")
    assert (changed["J"], changed["t"]["3"], changed["NA"]) == (
        2,
        {"H": 6, "R": "1/3"},
        {"H": [], "R": [2]},
    )
    for setting, cause in (
        ("TCC=1", "did you mean TC"),
        ("TC=-1", "must be >= 0"),
        ("P[1]=[2]", "fails the check"),
    ):
        with pytest.raises(InputError, match=cause):
            data(setting)


def test_published_against_fixed_on_a_folder(tmp_path):
    (tmp_path / "a.alb").write_text(LINE.replace("\n10\n", "\n20\n"))
    (tmp_path / "b.txt").write_text(LINE.replace("1,3", "2,3"))
    status, document = errata_json(
        "compare",
        PAPER / "milp1_published.symplex",
        PAPER / "milp1_fixed.symplex",
        "--instances",
        tmp_path,
    )
    assert (status, [(c["name"], c["verdict"]) for c in document["checks"]]) == (
        1,
        [("a.alb", "refuted"), ("b.txt", "holds")],
    )
