"""The default report, made once."""

import json
import os
import re
import shutil
import subprocess

import pytest

from tests.support.glpk import glpsol
from tests.support.helpers import PAPER, SHARED, errata, errata_json, needs, needs_shared
from tests.support.sentences import assert_named_models_agree
from tests.support.tex import compiled

PAPERS_OWN = [
    ("NoCycles", "infeasible", (2, 1)),
    ("EveryFinalTaskListed", "claim-refuted", (1, 1)), ("EQ_6", "optimum-differs", (2, 1)),
    ("EQ_8", "optimum-differs", (2, 1)), ("EQ_9", "rebound-index", None),
    ("EQ_9", "unbound-index", None), ("EQ_10", "rebound-index", None),
    ("EQ_10", "unbound-index", None), ("EQ_12", "unbound-index", None),
    ("EQ_15", "unbound-index", None), ("EQ_15", "claim-refuted", (2, 2)),
    ("EQ_15", "optimum-differs", (3, 3)), ("EQ_17", "index-out-of-range", (1, 2)),
    ("EQ_17", "optimum-differs", (2, 1)), ("EQ_18", "undefined-name", None),
    ("EQ_19", "index-out-of-range", (2, 1)), ("EQ_19", "optimum-differs", (1, 1)),
    ("EQ_20", "index-out-of-range", (2, 1)), ("EQ_20", "never-binds", None),
    ("EQ_20", "optimum-differs", (2, 1)), ("EQ_21", "index-out-of-range", (2, 1)),
]  # fmt: skip
NOTES_OWN = [
    ("j", "unused", None), ("P", "type", None), ("NA", "type", None),
    ("u", "index-out-of-range", (1, 2)),
    ("NoAbilityRespected", "syntax", None), ("ExecOrderDefinition", "syntax", None),
    ("SchedulingPreceding", "syntax", None),
    ("AssignedTasksNeedWorkforcesAllocated", "undefined-name", None),
    ("Stations", "undefined-name", None), ("DiffNoArcs", "undefined-name", None),
    ("ExecOrder", "undefined-name", None), ("FinalTasks", "duplicate-name", None),
    ("Precedents", "type", None), ("SingleFinalTask", "data-refused", (2, 1)),
    ("NumberWorkersUsed", "optimum-differs", (1, 1)),
    ("EachStationAssigned", "optimum-differs", (2, 1)),
    ("SchedulingPreceding", "never-binds", None), ("SchedulingOthers", "never-binds", None),
    ("SchedulingPreceding", "optimum-differs", (2, 1)),
    ("SchedulingOthers", "optimum-differs", (2, 1)),
]  # fmt: skip
REMARKS = {
    "on such lines, with (6) as transcribed": "No. There is a counterexample at I = 3, J = 2",
    "once (6) is corrected": "Yes",
    "model 3 lack a solution": "Yes",
    "in different stations": "Here is a feasible solution",
    "in one station": "Here is a feasible solution",
    "starts earlier always go first": "Yes",
    "model 1 write all products": "No. It has a sign for the product in (6), and none in (3) and",
    "same as model 2 without robots": "No. There is a counterexample at I = 1, J = 2",
    "once model 1 must use every station": "Yes",
    "model 3 with (8)?": "Yes",
    "imply (4)": "Yes",
    "LP bound with (4)": "The extended model's LP relaxation is the stronger",
    "solutions compare": "On x and N, the two have the same solutions",
    "LP bounds compare": "The disaggregated model's LP relaxation is the stronger",
    "(16a)": "Yes",
    "(18)": "Yes",
    "(12) implied": "Yes",
    "without (15)": "Yes",
    "without (21)": "Yes",
    "same optimum on the transitive closure": "Yes",
    "How many rows": "199 rows against 188",
    "model 1 infeasible": "No. There is a counterexample at I = 2",
    "model 2 infeasible": "No. There is a counterexample at I = 2",
    "model 3 infeasible": "Yes",
    "hide the defect of (6)": "Yes",
    "shortcut over two tasks": "No. There is a counterexample at |Tasks| = 4",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    assert errata("report", "--out", out, "--time-limit", 600)[0] == 0
    return out


@pytest.fixture
def document(folder):
    return json.loads((folder / "report.json").read_text())


@pytest.mark.parametrize(("name", "code", "sizes"), PAPERS_OWN + NOTES_OWN)
def test_each_known_defect_is_found(document, name, code, sizes):
    apart = (name, code, sizes) in NOTES_OWN
    assert any(
        finding["code"] == code
        and name
        in [
            finding["constraint"],
            *(
                change["name"]
                for change in erratum["changes"]
                if not change["name"].startswith("EQ")
            ),
        ]
        and (sizes is None or tuple(finding["witness"]["sizes"].values()) == sizes)
        for erratum in document["errata"]
        if bool(erratum["apart"]) == apart
        for finding in map(document["findings"].__getitem__, erratum["findings"])
    )


@pytest.mark.parametrize("question", REMARKS)
def test_each_remark_is_settled(document, question):
    (answer,) = [
        a["answer"]
        for remark in document["remarks"]
        for a in remark["answers"]
        if question in a["statement"]
    ]
    assert answer.replace("No ", "No. ", 1).startswith(REMARKS[question])


def test_witnesses_are_in_small_whole_numbers_and_no_check_is_open(document):
    texts = [
        json.dumps(f["witness"]["data"])
        for f in document["findings"]
        if f["witness"] and "erratum" in f
    ]
    assert not [text for text in texts if re.search(r"\d\d|\.|/", text)]
    assert "unknown" not in {check["verdict"] for check in document["checks"]}
    assert {"Model 3 as corrected: NoOverlap": {"I": 4, "J": 3}}.items() <= {
        c["name"]: c["scope"] for c in document["checks"]
    }.items()


def test_the_report_says_what_the_search_found(document):
    searches = {
        (name, e["stage"]): outcome
        for e in document["errata"]
        for name, outcome in e["search"].items()
    }
    assert [
        searches[key] for key in (("EQ_6", "meaning"), ("EQ_15", "reading"), ("EQ_20", "meaning"))
    ] == ["found"] * 3


def test_the_two_errata_of_the_reading_notes_lead(document):
    first = [(e["changes"][0]["name"], e["leads"]) for e in document["errata"][:3]]
    assert first == [("EQ_6", True), ("EQ_15", True), ("EQ_8", False)]


def test_each_sentence_is_true_of_the_model_that_it_names(folder):
    assert assert_named_models_agree(PAPER, folder) >= 18
    sixth = (folder / "letter.md").read_text().partition("### 6")[2].partition("###")[0]
    assert "With only (20) put back as we read it, it has the optimum 0." in sixth
    assert "the whole uncorrected model is infeasible" in sixth


@needs_shared
@pytest.mark.parametrize(("page", "least"), [("report.md", 28), ("letter.md", 11)])
def test_each_quotation_is_in_the_listing_that_it_is_said_to_be_from(folder, page, least):
    quotation = r"(?m)^.* as (?:transcribed|in the notes):\n+(?:```math\n.*\n```\n\n)?    (.*)"
    count = 0
    for section in (folder / page).read_text().split("\n### "):
        text = ""
        for kind, number in re.findall(r"the notes' (\w+) (?:of )?model (\d)", section):
            name = f"milp{number}_{kind.replace('listing', 'as_in_paper')}.symplex"
            text += "".join((SHARED / "paper" / "listings" / name).read_text().split())
        for quoted in re.findall(quotation, section):
            assert "".join(quoted.split()) in text
            count += 1
    assert count >= least


def test_each_claim_that_is_cited_is_stated(folder):
    page = (folder / "report.md").read_text()
    cited = set(re.findall(r"the claim ([A-Z]\w+)", page))
    cited |= set(re.findall(r"\*\* ([A-Z]\w+) (?:follows|only restates)", page))
    stated = page.partition("## The claims")[2].partition("\n## ")[0]
    assert len(cited) > 14
    assert cited <= set(re.findall(r"(?m)^(\w+): (?!Claimed|A remark)", stated))


def test_the_other_corrections_are_proved(document):
    verdicts = [[a["checks"][0]["verdict"] for a in e["alternatives"]] for e in document["errata"]]
    assert verdicts[:2] == [["holds", "holds"], ["holds"]]


def test_the_letter_is_short_and_about_the_paper_alone(folder):
    letter = (folder / "letter.md").read_text()
    assert len(re.findall("(?m)^### ", letter)) == 11
    assert "(15) can also simply be dropped" in letter
    assert not re.search("search|solver|z3|repair|Assign|declared as", letter.partition("Dear")[2])


def test_no_row_or_variable_is_printed_as_code(folder):
    assert not re.findall(r"EQ\\_\d+|\w\\\[\d+\\\]", (folder / "report.md").read_text())


def test_the_report_does_not_depend_on_where_the_case_lies(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    assert [path.name for path in files if PAPER.name in path.read_text().replace("\\", "")] == []


def test_recheck_passes_and_names_what_rests_on_solvers(folder):
    status, text, _ = errata("recheck", folder / "report.json")
    assert status == 0
    assert "only solvers can say that the model is infeasible" in text


@pytest.mark.parametrize(
    ("constraint", "code", "path", "value"),
    [
        ("EQ_6", "optimum-differs", ("solution", "N"), 2),
        ("EQ_6", "optimum-differs", ("data", "TC"), 1),
        ("EQ_20", "optimum-differs", ("data", "TC"), 9),
        ("EQ_15", "claim-refuted", ("data", "P"), {"1": [], "2": [1]}),
        ("EQ_17", "index-out-of-range", ("data", "J"), 1),
    ],
)
def test_recheck_fails_on_a_changed_witness(document, tmp_path, constraint, code, path, value):
    finding = next(
        f for f in document["findings"] if (f["constraint"], f["code"]) == (constraint, code)
    )
    finding["witness"][path[0]][path[1]] = value
    (tmp_path / "report.json").write_text(json.dumps(document))
    status, result = errata_json("recheck", tmp_path / "report.json")
    assert status == 1
    assert [f["constraint"] for f in result["findings"] if f["severity"] == "error"] == [constraint]


@needs("cvc5")
def test_cvc5_confirms_every_cannot(folder):
    files = sorted((folder / "evidence").glob("*.smt2"))
    assert len(files) > 20
    assert {
        subprocess.run(["cvc5", file], capture_output=True, text=True).stdout.strip()
        for file in files
    } == {"unsat"}


@needs("glpsol")
def test_glpk_confirms_every_optimum(folder, document):
    witnesses = [
        f for f in document["findings"] if f["witness"] and f["witness"]["kind"] == "optimum"
    ]
    assert len(witnesses) > 10
    for finding in witnesses:
        ours = [
            r["status"] if r["objective"] is None else pytest.approx(r["objective"], abs=1e-5)
            for r in finding["witness"]["results"]
        ]
        assert [
            glpsol("--lp", folder / name)
            for name in finding["solver_files"]
            if name.endswith(".lp")
        ] == ours


@needs("pdflatex")
@pytest.mark.parametrize(("name", "most"), [("report", 30), ("letter", 5)])
def test_the_corrigendum_and_the_letter_compile(folder, tmp_path, name, most):
    assert len(compiled(folder / f"{name}.tex", tmp_path)) > 50_000
    assert int(re.search(r"\((\d+) pages", (tmp_path / f"{name}.log").read_text())[1]) <= most


@needs("chromium")
@pytest.mark.parametrize("width", [500, 1200])
def test_the_page_fits_the_browser_window(folder, tmp_path, width):
    page = (folder / "report.html").read_text()
    assert not re.search(r"(src|href)=\"(?!#)|<script|url\(", page)
    probe = (
        "<script>let r = document.documentElement; document.title = [r.scrollWidth <= "
        "r.clientWidth, [...document.querySelectorAll('math, svg')].filter(e => "
        "e.getBoundingClientRect().height > 0).length]</script>"
    )
    (tmp_path / "page.html").write_text(page.replace("default-src 'none'", "") + probe)
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--dump-dom",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        "chromium",
        *flags,
        f"--user-data-dir={tmp_path / 'profile'}",
        f"--window-size={width},900",
        (tmp_path / "page.html").as_uri(),
    ]
    fits, drawn = re.search(
        r"<title>(\w+),(\d+)",
        subprocess.run(command, capture_output=True, text=True, timeout=300).stdout,
    ).groups()
    assert fits == "true"
    assert int(drawn) > 100


def model_3_report(tmp_path, name, line):
    """The report on model 3 alone, after a line is added to one of its files."""
    shutil.copytree(PAPER, tmp_path / "case")
    with (tmp_path / "case" / name).open("a") as file:
        file.write(line)
    case = (
        'title = "t"\n[[model]]\nname = "3"\npublished = "milp3_published.symplex"\n'
        'fixed = "milp3_fixed.symplex"\n'
    )
    (tmp_path / "case" / "case.toml").write_text(case)
    return errata_json(
        "report", tmp_path / "case", "--out", tmp_path / "out", "--max-size", 3, "--time-limit", 600
    )[1]


def test_correcting_the_published_file_removes_the_erratum(tmp_path):
    correction = re.search(
        r"replace constraint EQ_15.*\n.*\n", (PAPER / "milp3_fixed.symplex").read_text()
    )[0]
    published = (PAPER / "milp3_published.symplex").read_text()
    assert correction not in published
    named = {
        f["constraint"]
        for f in model_3_report(tmp_path, "milp3_published.symplex", correction)["findings"]
    }
    assert "EQ_15" not in named
    assert "EQ_20" in named


def test_a_new_slip_in_the_fixed_file_is_caught(tmp_path):
    document = model_3_report(
        tmp_path, "milp3_fixed.symplex", "replace constraint EQ_18[i] is s[i] <= TC\n"
    )
    assert [(f["code"], f["constraint"]) for f in document["findings"] if "fixed_model" in f] == [
        ("claim-refuted", "WithinCycle")
    ]
    assert "The corrections are not sound" in (tmp_path / "out" / "report.md").read_text()
