"""The letter, and what the pages of a report say of the models that they name."""

import json
import re
import shutil

import pytest

from tests.support.helpers import ROOT, errata, needs
from tests.support.sentences import assert_named_models_agree
from tests.support.tex import compiled

HEAD = """
input n in {1, 2, ...}
index j on n
input size[j] in {1, 2, ...}     # what job j weighs
decision x[j] in {0, 1}
decision load in {0, 1, ...}
minimize load
constraint EQ_1[j] is x[j] = 1
"""
FILES = {
    "transcribed.symplex": HEAD + "constraint EQ_2 is load <= 0\n"
    "constraint EQ_3[j] is load >= ((size[j])) xx[j]\n",
    "published.symplex": 'extends "transcribed.symplex"\n'
    "replace constraint EQ_3[j] is load >= size[j] * x[j]\n"
    "claim AllCarried is load >= sum[j] size[j]\n",
    "fixed.symplex": 'extends "published.symplex"\ndrop EQ_2\n'
    "replace constraint EQ_3 is load >= sum[j] size[j] * x[j]\n"
    "replace decision x[j] in {1}\n",
    "case.toml": """
title = "Loads"
author = "The signer"
date = "1 May 2030"
glossary = { job = "Something to carry." }
meanings = { load = "the weight that is carried", AllCarried = "Nothing is left behind." }

[[model]]
name = "Carrying"
transcribed = "transcribed.symplex"
published = "published.symplex"
fixed = "fixed.symplex"
place = "page 7"

[[erratum]]
about = ["EQ_3"]
stage = "meaning"
title = "No sum"
alternative = [
  { text = "Sum the data.", layer = "replace constraint EQ_3 is load >= sum[j] size[j]" },
  { text = "Drop it.", layer = "drop EQ_3" },
]

[[erratum]]
about = ["x"]
title = "A loose declaration"
apart = "Not the authors'"

[[remark]]
title = "Scenarios"
check = [
  { statement = "Spare room.", kind = "example", model = "fixed.symplex", shows = "load > 5 * n" },
  { statement = "No load.", kind = "example", model = "fixed.symplex", shows = "load = 0" },
  { statement = "Alike?", kind = "products", model = "published.symplex" },
]
""",
}
PAPER = r"""\documentclass{article}\usepackage{amsmath}\begin{document}
Let $I$ be the set of customers and $J$ the set of sites. Serving costs $c_{ij}$.
\begin{align}
\min\ & \sum_{i \in I}\sum_{j \in J} c_{ij} x_{ij} \\
& \sum_{j \in J} x_{ij} = 1 && \forall j \in J \\
& x_{ij} \in \{0,1\} && \forall i \in I, j \in J
\end{align}
\end{document}
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("case")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    assert errata("report", folder, "--out", folder / "out", "--max-size", 2, "--jobs", 1)[0] == 0
    return folder / "out"


def test_each_sentence_is_true_of_the_model_that_it_names(out):
    assert assert_named_models_agree(out.parent, out) == 3
    said = "With only (3) put back as we read it, it has the optimum 1."
    letter = " ".join((out / "letter.md").read_text().split())
    assert re.search(re.escape(said) + "[^#]* the whole uncorrected model is infeasible", letter)


@pytest.mark.parametrize("page", ["report.md", "letter.md"])
def test_a_row_is_quoted_from_the_first_layer_with_its_place(out, page):
    text = (out / page).read_text().partition(" No sum\n")[2].partition("###")[0]
    assert re.findall(r"(?m)^(.*):$", text)[:3] == ["(3) as transcribed", "Read as", "Corrected"]
    assert "\n    constraint EQ_3[j] is load >= ((size[j])) xx[j]\n" in text
    assert "Quoted from page 7." in text


def test_the_letter_offers_only_what_is_proved_and_the_authors_own(out):
    letter, report = ((out / name).read_text() for name in ("letter.md", "report.md"))
    assert "Sum the data. This gives the corrected optimum" in letter
    assert "Drop it. Is the optimum then the same? No." in report
    assert "A loose declaration" in report.partition("## Not the authors'")[2]
    assert not re.search("Drop it|A loose declaration|Scenarios", letter)
    assert letter.endswith("The signer\n")
    assert "1 May 2030" in letter


def test_no_page_credits_the_search(out):
    assert any(e["search"] for e in json.loads((out / "report.json").read_text())["errata"])
    for path in (*out.glob("letter.*"), *out.glob("report.[hmt]*")):
        assert "repair" not in path.read_text()
    assert not re.search("search|z3|solver|sample", (out / "letter.md").read_text())


def test_the_report_has_what_a_reader_looks_up(out):
    sections = dict(
        re.findall(r"(?ms)^## (.*?)\n(.*?)(?=^## |\Z)", (out / "report.md").read_text())
    )
    assert "| job | Something to carry. |" in sections["Glossary"]
    assert "| data | what job $`j`$ weighs |" in sections["Notation"]
    assert "| variable | the weight that is carried |" in sections["Notation"]
    assert "AllCarried: Nothing is left behind. Claimed of Carrying." in sections["The claims"]
    rows = re.findall(r"(?m)^\((\d)\)(, errat)?", sections["Carrying as corrected"])
    assert rows == [("1", ""), ("3", ", errat")]


def test_an_example_is_computed_or_said_not_to_exist(out):
    document = json.loads((out / "report.json").read_text())
    spare, none, products = document["remarks"][0]["answers"]
    witness = document["findings"][spare["findings"][0]]["witness"]
    assert witness["solution"]["load"] > 5 * witness["data"]["n"]
    assert none["answer"].startswith("There is no example")
    assert products["answer"] == "Yes."
    assert errata("recheck", out / "report.json")[0] == 0


@needs("pdflatex")
def test_the_letter_needs_only_what_every_latex_has(out, tmp_path):
    assert compiled(out / "letter.tex", tmp_path).startswith(b"%PDF")
    packages = set(re.findall(r"([\w-]+)\.sty\b", (tmp_path / "letter.log").read_text()))
    required = {"fontenc", "inputenc", "amsmath", "amstext", "amsgen", "amsbsy", "amsopn", "color"}
    assert packages - {"lmodern"} <= required


def test_one_command_leads_from_a_paper_to_its_letter(tmp_path):
    (tmp_path / "paper.tex").write_text(PAPER)
    assert errata("report", tmp_path / "paper.tex", "--out", tmp_path / "out", "--jobs", 1)[0] == 0
    quoted, proposed = (tmp_path / "out" / "letter.md").read_text().split("Perhaps:")
    assert "Quoted from paper.tex, line 5." in quoted
    assert r"    \sum_{j \in J} x_{ij} = 1 && \forall j \in J" in quoted
    assert re.search(r"\\forall \S+\{i\}\S+ \\in \S+\{I\}", proposed)


def test_a_row_that_we_cannot_read_is_not_put_to_the_authors(tmp_path):
    row = r"& x \succeq \int \text{whatever we like} \\"
    (tmp_path / "paper.tex").write_text(PAPER.replace("& x_{ij} \\in", row + "\n& x_{ij} \\in"))
    assert errata("report", tmp_path / "paper.tex", "--out", tmp_path / "out", "--jobs", 1)[0] == 0
    letter = (tmp_path / "out" / "letter.md").read_text()
    assert "It could not read (3)" in letter
    assert re.findall("(?m)^### .*", letter) == [r"### 1\. On (2)"]


def test_the_letter_does_not_replace_the_paper(tmp_path):
    (tmp_path / "letter.tex").write_text(PAPER)
    assert errata("report", tmp_path / "letter.tex", "--out", tmp_path)[0] == 2
    assert (tmp_path / "letter.tex").read_text() == PAPER


def test_a_letter_with_unsound_corrections_says_so_first(tmp_path):
    case = shutil.copytree(ROOT / "models" / "example", tmp_path / "case")
    with (case / "fixed.symplex").open("a") as file:
        file.write("drop EQ_2\n")
    assert errata("report", case, "--out", tmp_path, "--max-size", 1, "--jobs", 1)[0] == 0
    assert "Do not send" in (tmp_path / "letter.md").read_text().partition("Dear")[0]
