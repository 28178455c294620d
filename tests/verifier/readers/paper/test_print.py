"""Notation as papers print it, and the Symplex that it is read as."""

import json
import random

import pytest

from verifier import InputError, Options, lint, load, solve
from verifier.analysis.findings import static_findings
from verifier.printing.source import print_model
from verifier.readers.files import read_models

OBJECTIVE = r"\min\ & \sum_{i \in V} \sum_{j \in V} c_{ij} x_{ij}"
DOMAIN = r"x_{ij} \in \{0,1\} \quad \forall i, j \in V"


def display(*rows):
    return "\\begin{align}\n" + " \\\\\n".join(rows) + "\n\\end{align}\n"


@pytest.fixture
def write(tmp_path):
    def written(text, name="paper.tex", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return written


def lines_of(path):
    return print_model(load(path)).splitlines()


def slips(path):
    found = lint(path, Options(max_size=3, jobs=1)).findings
    return sorted({(f.severity, f.code, f.constraint) for f in found if f.severity != "note"})


@pytest.mark.parametrize(
    ("row", "symplex"),
    [
        (
            r"\sum_{j \in V, j \ne i} x_{ij} = 1 \quad i \in V",
            "[i in V] is sum[j in V | j <> i] x[i][j] = 1",
        ),
        (
            r"\sum_{\substack{j \in V \\ j < i}} x_{ji} \leq 1, \text{ for all } i \in V",
            "[i in V] is sum[j in V | j < i] x[j][i] <= 1",
        ),
        (
            r"\forall i \in V: \sum_j x_{ij} \ge \frac{1}{2}",
            "[i in V] is sum[j in V] x[i][j] >= 1 / 2",
        ),
        (
            r"x_{ii'} \le M(1 - x_{i'i}) && \forall i, i' \in V",
            "[i in V][i' in V] is x[i][i'] <= M * (1 - x[i'][i])",
        ),
        (
            r"\sum_{j \in V \setminus \{i\}} x_{ij} \le \bar{b}_i & \forall i \in V & \text{(out)}",
            "[i in V] is sum[j in V diff {i}] x[i][j] <= b_bar[i]",
        ),
        (
            r"\sum_{i,j \in S} x_{ij} \le |S| - 1 \quad \forall S \subseteq V, |S| \ge 2",
            "[S subsetof V | cardinality (S) >= 2] is "
            "sum[i in S][j in S] x[i][j] <= cardinality (S) - 1",
        ),
        (r"0 \le \sum_{j \in V} x_{ij} \\ & \le Q^{\max} \quad \forall i \in V", None),
    ],
)
def test_a_row_is_read_as(write, row, symplex):
    lines = lines_of(write(display(OBJECTIVE, row, DOMAIN)))
    symplex = symplex or "[i in V] is 0 <= sum[j in V] x[i][j] <= Q_max"
    assert "constraint EQ_2" + symplex in lines


def test_arcs_that_leave_a_set_are_spelt_out(write):
    text = "Let $G = (V, A)$ be a graph." + display(
        r"\min \sum_{(i,j) \in A} c_{ij} x_{ij}",
        r"\sum_{(i,j) \in \delta^+(S)} x_{ij} \ge 1 \quad \forall S \subset V",
        r"x_{ij} \in \{0,1\} \quad \forall (i,j) \in A",
    )
    cost = {"1": {"2": 3}, "2": {"1": 4, "3": 1}, "3": {"1": 1}}
    arcs = [[1, 2], [2, 1], [2, 3], [3, 1]]
    assert solve(write(text), {"V": [1, 2, 3], "A": arcs, "c": cost}).objective == 5


LOTS = r"""
\newcommand{\periods}{\mathcal{T}}
\newcommand{\over@ll}[1]{\sum_{#1 = 1}^{T}}
\section{Parameters}
\begin{tabular}{ll} $d_t$ & demand \\ $SC$ & cost of a set-up \end{tabular}
\section{Variables}
\begin{description}
\item[$y(t)$] 1 if there is a set-up, 0 otherwise
\item[$q_t$, $s_t$] non-negative amounts
\end{description}
\section{Model}
\begin{equation} \min \over@ll{t} (SC\, y(t) + s_t) \end{equation}
% \begin{equation} q_t = 0 \end{equation}
subject to
\begin{equation} s_{t-1} + q_t = d_t + s_t, \quad t = 1, \dots, T \label{balance} \end{equation}
\begin{equation} q_t \le 9 y(t), \quad 1 \le t \le T \end{equation}
"""
DEMAND = {"T": 2, "SC": 10, "d": {"1": 2, "2": 3}}


def test_a_model_over_several_displays_takes_its_domains_from_the_notation(write):
    assert solve(write(LOTS), DEMAND).objective == 13


def test_the_stock_before_the_first_period_is_assumed_or_taken_from_the_text(write):
    found = static_findings(load(write(LOTS)))
    assert {f.severity for f in found} == {"note"}
    assert any("s[0] is taken to be 0" in f.message for f in found)
    assert solve(write(LOTS + "We start with $s_0 = 5$."), DEMAND).objective == 3


def test_comments_declare_data_and_replace_rows(write):
    hints = "% errata: input SC in [0, 5]\n% errata: replace constraint s_start is s[0] = 2\n"
    path = write(LOTS + hints)
    assert solve(path, DEMAND | {"SC": 1}).objective == 1
    with pytest.raises(InputError):
        solve(path, DEMAND)


def test_input_files_and_optidef_are_read(write):
    write(r"\def\items{I}", "macros.tex")
    text = r"""\input{macros} \begin{maxi!}{x}{\sum_{i \in \items} v_i x_i}{\label{sack}}{}
    \addConstraint{\sum_{i \in \items} w_i x_i}{\le C}
    \addConstraint{x_i}{\in \{0,1\},}{i \in \items} \end{maxi!}"""
    assert "constraint EQ_1b is sum[i in I] w[i] * x[i] <= C" in lines_of(f"{write(text)}::sack")


def test_rows_are_taken_by_reference_and_from_before_the_objective(write):
    row = r"\sum_{j \in V} x_{ij} = 1 \quad \forall i \in V \label{one}"
    first = display(OBJECTIVE, row, DOMAIN + r"\label{binary}")
    second = display(r"\max \sum_{i \in V} x_{ii}", r"\text{s.t. } \eqref{one} - \eqref{binary}")
    before = (
        r"\section{Constraints}" + display(row, DOMAIN) + r"\section{Goal}" + display(OBJECTIVE)
    )
    for text in (first + second, before):
        assert len(read_models(write(text))[-1].constraints) == 1


def test_an_alternative_row_is_left_out_and_says_so(write):
    text = display(OBJECTIVE, r"\sum_j x_{ij} = 1 \quad \forall i \in V", DOMAIN)
    text += "One could instead use" + display(r"\sum_i x_{ij} = 1 \quad \forall j \in V")
    model = load(write(text))
    assert len(model.constraints) == 1
    assert any("include 4" in remark.hint for remark in model.extras.remarks)
    assert len(load(write(text + "% errata: include 4")).constraints) == 2


ROWS = r"\max \sum_{i=1}^n v_i x_i \\ \sum_{i=1}^n x_i \le 1 \\ x_i \in \{0,1\}, i = 1, \dots, n"
NOTEBOOK = {"cells": [{"cell_type": "markdown", "source": [f"$${ROWS}$$"]}], "nbformat": 4}


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [
        ("a.md", f"It costs 5% more.\n\n```\n$$x$$\n```\n$$\n{ROWS}\n$$\n", "utf-8"),
        ("b.md", f"```math\r\n{ROWS}\r\n```\r\n", "utf-8-sig"),
        ("c.rst", f"Title\n=====\n\n.. math::\n   :label: one\n\n   {ROWS}\n\nText.", "utf-16"),
        ("e.tex", f"Café\r\n\\[\\begin{{array}}{{ll}}{ROWS}\\end{{array}}\\]", "cp1252"),
    ],
)
def test_each_kind_of_file_gives_the_same_model(write, name, text, encoding):
    assert solve(write(text, name, encoding), {"n": 2, "v": {"1": 3, "2": 4}}).objective == 4


def test_the_markdown_of_a_notebook_gives_its_last_model(write):
    model = read_models(write(json.dumps(NOTEBOOK), "d.ipynb"))[-1]
    assert solve(model, {"n": 2, "v": {"1": 3, "2": 4}}).objective == 4


@pytest.mark.parametrize(
    ("row", "found"),
    [
        (r"\sum_{j \in V} x_{j} = 1", [("error", "arity", "EQ_2")]),
        (r"\sum_{i \in V} x_{ii} = 1 \quad \forall i \in V", [("error", "rebound-index", "EQ_2")]),
        (r"x_{ii} = 0 \quad \forall j \in V", [("error", "unbound-index", "EQ_2")]),
        (r"x_{ii} = 0", [("warning", "unbound-index", None)]),
        (r"x_{ij} x_{ji} = 0 \quad \forall i, j \in V", [("warning", "nonlinear", "EQ_2")]),
        (r"x_{ii} \le \oint f \quad \forall i \in V", [("warning", "unsupported", "EQ_2")]),
    ],
)
def test_a_slip_is_found_and_not_mended(write, row, found):
    assert slips(write(display(OBJECTIVE, row, DOMAIN))) == found


def test_a_row_that_is_not_read_is_never_dropped(write):
    path = write(display(OBJECTIVE, r"x_{ii} \le \oint f \quad \forall i \in V", DOMAIN))
    assert not lint(path).ok
    with pytest.raises(InputError, match="oint"):
        solve(path, {"V": [1], "c": {"1": {"1": 1}}})


def test_the_odd_subscript_out_is_a_warning_that_names_its_guess(write):
    text = display(
        r"\min \sum_{i \in I} \sum_{j \in J} c_{ij} x_{ij}",
        r"\sum_{j \in J} c_{ij} x_{ij} \ge 1 \quad \forall i \in I",
        r"\sum_{i \in I} c_{ji} x_{ij} \le 5 \quad \forall j \in J",
        r"x_{ij} \ge 0 \quad \forall i \in I, j \in J",
    )
    found = [f for f in lint(write(text), Options(jobs=1)).findings if f.severity != "note"]
    assert {(f.severity, f.code, f.constraint) for f in found} == {
        ("warning", "index-set-mismatch", "EQ_3")
    }
    assert "rests on a guess" in found[0].notes[-1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\def\a{\a} \a", "does not end"),
        (r"\def\a{\b\b}\def\b{\a\a} $\a$", "does not end"),
        (r"\newenvironment{e}{\begin{e}}{} \begin{e}", "does not end"),
        (r"\input{paper}", "includes itself"),
        ("$" + "x_{" * 500 + "}" * 500 + "$", "nested deeper"),
        ("Only words.", "no formulation"),
    ],
)
def test_bad_documents_are_refused_with_their_cause(write, text, cause):
    with pytest.raises(InputError, match=cause):
        load(write(text))


def test_a_pdf_gets_a_request_for_its_source(write):
    with pytest.raises(InputError, match="LaTeX source"):
        load(write("%PDF-1.7\0", "paper.pdf"))


def test_damaged_documents_are_read_or_refused(write):
    chance, outcomes = random.Random(0), set()
    for _ in range(150):
        text = LOTS
        for _ in range(3):
            at, source = chance.randrange(len(text)), chance.randrange(len(text))
            text = text[:at] + text[source : source + 4] + text[at + chance.randrange(5) :]
        try:
            outcomes |= {f.severity for m in read_models(write(text)) for f in static_findings(m)}
        except InputError:
            outcomes.add("refused")
    assert outcomes >= {"refused", "error", "note"}
