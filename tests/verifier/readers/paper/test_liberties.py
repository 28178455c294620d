"""Liberties that authors take, and the Symplex that each is read as."""

import pytest

from verifier import Options, lint, load, solve
from verifier.printing.source import print_model

OBJECTIVE = r"\min\ & \sum_{i \in V} \sum_{j \in V} c_{ij} x_{ij}"
DOMAIN = r"x_{ij} \in \{0,1\} \quad \forall i, j \in V"


def symplex(path):
    return print_model(load(path))


def slips(path):
    found = lint(path, Options(max_size=2, jobs=1)).findings
    return sorted({(f.severity, f.code) for f in found if f.severity != "note"})


@pytest.mark.parametrize(
    ("row", "read"),
    [
        (r"\text{unit_cost}_i x_{ii} \le 1 \quad \forall i \in V", "unit_cost[i] * x[i][i] <= 1"),
        (r"x_{ii} \le max\_load \quad \forall i \in V", "x[i][i] <= max_load"),
        (r"x_{i1,i2} \le 1 \quad \forall i1, i2 \in V", "[i1 in V][i2 in V] is x[i1][i2] <= 1"),
        (r"x_{i1} \le 1 \quad \forall i \in V", "[i in V] is x[i][1] <= 1"),
        (r"\sum_{\{j \mid (i,j) \in A\}} x_{ij} = 1 \quad \forall i \in V", "in A] x[i][j] = 1"),
        (r"\sum_{\stackrel{j \in V}{j \ne i}} x_{ij} = 1 \ \forall i \in V", "[j in V | j <> i]"),
        (r"\sum_{j \in V \atop j \ne i} x_{ij} = 1 \ \forall i \in V", "[j in V | j <> i]"),
        (r"2 x_{ij} & {}+{} & x_{ji} & \le 1 \quad \forall i, j \in V", "2 * x[i][j] + x[j][i]"),
        (r"\sum_{j \in V} x_{ij} \le 1 \ldots \forall i \in V", "[i in V] is sum[j in V]"),
        (r"\sum_{\{i,j\} \in E} x_{ij} \le 1", "sum[(i, j) in E] x[i][j] <= 1"),
        (r"\sum_{i \in S, j \notin S} x_{ij} \ge 1 \ \forall S \subset V", "[j in V | j not in S]"),
        (r"x_{ij} \le 1 \ \forall (i,j) \in V \setminus \{1\} \times V", "(V diff {1}) cross V"),
        (r"x_{ij} \le 1 \ \forall (i,j) \in V \times V \setminus \{1\}", "V cross (V diff {1})"),
        (r"\sum_{s=1}^{n_s} d_s x_{ii} \le 1 \quad \forall i \in V", "sum[s in {1, ..., n_s}]"),
        (r"y_i \in [0, u_i] \subset \mathbb{R}^+ \ \forall i \in V", "is >= 0, <= u[i]"),
        (r"x_{ii} \le 0 \ \forall i \in \{V | b_i = 1\}", "[i in V | b[i] = 1] is x[i][i] <= 0"),
        (r"x_{ii} . |V| \le b \ \forall i \in V", "x[i][i] * cardinality (V) <= b"),
        (r"|x_{ij} - x_{ji}| \le b \quad \forall i, j \in V", "allow general constraints"),
    ],
)
def test_a_row_is_read_as(paper, row, read):
    assert read in symplex(paper(OBJECTIVE, row, DOMAIN))


def test_two_rows_on_a_line_each_have_their_quantifier(paper):
    both = (
        r"\sum_{j \in V} x_{ij} = 1 \quad \forall i \in V, \qquad "
        r"\sum_{i \in V} x_{ij} = 1 \quad \forall j \in V"
    )
    text = symplex(paper(OBJECTIVE, both, DOMAIN))
    assert "EQ_2[i in V] is sum[j in V] x[i][j] = 1" in text
    assert "EQ_2_2[j in V] is sum[i in V] x[i][j] = 1" in text


def test_a_sum_may_borrow_a_letter_that_the_row_uses_too(paper):
    path = paper(OBJECTIVE, r"x_{ii} \le \sum_{i \in V} x_{ii} \quad \forall i \in V", DOMAIN)
    assert "x[i][i] <= sum[i' in V] x[i'][i']" in symplex(path)
    assert slips(path) == [("warning", "rebound-index")]


def test_a_quantifier_that_only_repeats_the_sum_is_still_an_error(paper):
    path = paper(OBJECTIVE, r"\sum_{i \in V} x_{ii} \le 1 \quad \forall i \in V", DOMAIN)
    assert ("error", "rebound-index") in slips(path)


def test_a_sum_that_is_subtracted_goes_on_too(paper):
    row = r"d_i - \sum_{j \in V} x_{ij} + x_{ji} \le 0 \quad \forall i \in V"
    path = paper(OBJECTIVE, row, DOMAIN)
    assert "d[i] - sum[j in V] (x[i][j] + x[j][i]) <= 0" in symplex(path)
    assert slips(path) == [("warning", "unbound-index")]


@pytest.mark.parametrize(("term", "severity"), [("c_{ik} x_{ii}", "warning"), ("x_{kk}", "error")])
def test_a_free_letter_of_the_objective_may_be_data_unless_a_sum_is_idle(paper, term, severity):
    path = paper(rf"\min \sum_{{i \in V}} {term}", r"\sum_{i \in V} x_{ii} \ge 1", DOMAIN)
    assert (severity, "unbound-index") in slips(path)


def test_an_objective_whose_sense_is_in_the_sentence_before(paper):
    text = (
        "The objective is to maximise the profit of the plan.\n\n$$\\sum_{i \\in I} p_i x_i$$\n\n"
        "The constraints are\n\n$$x_i \\in \\{0,1\\} \\quad \\forall i \\in I$$\n"
    )
    assert load(paper(text=text, name="plan.md")).objective.kind == "maximize"


def test_html_headings_say_what_a_list_holds(paper):
    text = (
        "<h3>Variables</h3>\n\n- $x_i$: sold\n\n<h3>Parameters</h3>\n\n- $p_i$: price\n\n"
        "<h3>Model</h3>\n\n$$\\max \\sum_{i \\in I} p_i x_i$$\n\n$$\\sum_{i \\in I} x_i \\le 1$$\n"
    )
    assert [d.name for d in load(paper(text=text, name="plan.md")).decisions] == ["x"]


def test_an_objective_that_goes_on_in_the_next_display_is_whole(paper):
    text = (
        "$$\\min \\sum_{i \\in I} c_i x_i$$\n\nThe fixed costs come on top.\n\n"
        "$$+ \\sum_{i \\in I} f_i y_i$$\n\nsubject to\n\n"
        "$$- x_i + y_i \\ge 0 \\quad \\forall i \\in I$$\n\n"
        "$$- x_i \\le 0 \\quad \\forall i \\in I$$\n"
    )
    path = paper(text=text, name="plan.md")
    assert "c[i] * x[i] + sum[i in I] f[i] * y[i]\n" in symplex(path)
    assert len(load(path).constraints) == 2


def test_an_upright_word_with_a_domain_is_a_decision(paper):
    rows = r"\sum_{i \in V} x_{ii} \le \text{fleet}", r"\text{fleet} \in \mathbb{Z}_+"
    assert "decision fleet is integer, >= 0" in symplex(paper(OBJECTIVE, *rows, DOMAIN))


@pytest.mark.parametrize(
    ("value", "read"), [(r"\sum_{i \in V} d_i", "local M := sum[i in V] d[i]"), ("9", "input M")]
)
def test_the_text_defines_a_number_by_a_sum_but_not_by_an_example(paper, value, read):
    row = r"\sum_{j \in V} d_j x_{ij} \le M x_{ii} \quad \forall i \in V"
    assert read in symplex(paper(OBJECTIVE, row, DOMAIN, text=f"We take $M = {value}$ here.\n"))


@pytest.mark.parametrize(
    ("lead", "found"),
    [("and for each $i \\in V$:", []), ("and also", [("warning", "unbound-index")])],
)
def test_a_quantifier_may_stand_in_the_sentence_before(paper, lead, found):
    first = rf"\[{OBJECTIVE}\] subject to \[{DOMAIN}\]"
    rows = r"\[\sum_{j \in V} x_{ij} \le 1\] \[\sum_{j \in V} x_{ji} \le 1\]"
    path = paper(text=f"{first} {lead} {rows}")
    assert symplex(path).count("[i in V] is sum[j in V]") == 2
    assert slips(path) == found


@pytest.mark.parametrize(
    ("row", "read"),
    [
        (r"x_{ii} \le Q^{srv}_i \ \forall i \in V", "x[i][i] <= Q_srv[i]"),
        (r"x_{ii} \le Q^{WM}_i \ \forall i \in V", "x[i][i] <= Q_WM[i]"),
        (r"\sum_{j \in S^{imp}} x_{ij} \le C^{pur,imp}_i \ \forall i \in V", "<= C_pur_imp[i]"),
        (r"x_{ii} \le C^{inv}_i \ \forall i \in V \\ x_{nv} \le 1 \ \forall n, v \in V", "C_inv"),
        (r"x_{rs} \le b^{rsu} \ \forall r, s, u \in V", "x[r][s] <= b[r][s][u]"),
    ],
)
def test_a_superscript_is_a_word_unless_its_letters_are_bound(paper, row, read):
    path = paper(OBJECTIVE, row, DOMAIN)
    assert read in symplex(path)
    assert not [slip for slip in slips(path) if slip[0] == "error"]


@pytest.mark.parametrize("arrow", [r"\to \max", r"\rightarrow \max!", r"\longrightarrow \max_x"])
def test_the_sense_may_follow_the_objective(paper, arrow):
    path = paper(r"\sum_{i \in V} c_i x_{ii} " + arrow, r"\sum_{i \in V} x_{ii} \le 1", DOMAIN)
    (objective,) = [d for d in load(path).declarations if d.kind == "maximize"]
    assert "sum[i in V] c[i] * x[i][i]" in symplex(path)
    assert objective.span.text.startswith(r"\sum_{i \in V} c_i")


def test_an_objective_in_parts_is_refused_and_not_cut_to_its_first_part(paper):
    text = r"""The objective is to maximize the revenue less the costs. Revenue:
        \[ \sum_{i \in V} p_i x_{ii} \]
        Costs: \[ \sum_{i \in V} c_i x_{ii} \] The constraints are"""
    found = lint(paper(r"\sum_{i \in V} x_{ii} \le 1", DOMAIN, text=text), Options(jobs=1)).findings
    assert any(f.code == "unsupported" and "several parts" in f.message for f in found)


def test_a_letter_for_a_set_and_a_number_is_a_visible_guess(paper):
    path = paper(OBJECTIVE, r"\sum_{i \in V} x_{ij} \le V \ \forall j \in V", DOMAIN)
    messages = [f.message for f in lint(path, Options(max_size=2, jobs=1)).findings]
    assert "V stands for a set and for a number, so the set is taken to be 1..V" in messages


def test_a_table_of_variables_may_have_a_head_and_a_column_of_domains(paper):
    text = r"""\section{Decision variables} \begin{tabular}{lll}
        Symbol & Domain & Description \\
        $x_{ij}$ & $\{0,1\}$ & the arc is used \\
        \end{tabular} \section{Model}"""
    path = paper(OBJECTIVE, r"\sum_{j \in V} x_{ij} = 1 \ \forall i \in V", text=text)
    assert "decision x[i in V][j in V] is binary" in symplex(path)


@pytest.mark.parametrize(
    ("text", "read"),
    [("", "x[t][t] <= Delta_P[t]"), (r"Let $\Delta$ be large. ", "x[t][t] <= Delta * P[t]")],
)
def test_a_delta_belongs_to_the_next_letter_unless_it_also_stands_alone(paper, text, read):
    row = r"x_{tt} \le \Delta P_t \ \forall t \in V"
    assert read in symplex(paper(OBJECTIVE, row, DOMAIN, text=text))


def test_the_length_of_a_period_is_no_product_with_the_index(paper):
    row = r"x_{tt} \Delta t \le 1 \ \forall t \in V"
    assert "x[t][t] * Delta_t <= 1" in symplex(paper(OBJECTIVE, row, DOMAIN))


@pytest.mark.parametrize(
    ("row", "read"),
    [
        (r"\multicolumn{2}{c}{x_{ii} \le 3} \ \forall i \in V", "[i in V] is x[i][i] <= 3"),
        (r"x_{ii} \le \min{(1, q_i)} \ \forall i \in V", "<= min(1, q[i])"),
        (r"\sum_{(uv) \in A} x_{uv} \le 1", "sum[(u, v) in A] x[u][v]"),
        (r"x_{ij} = 0 \ \forall ij \in A", "[(i, j) in A] is"),
        (r"x_{ij} = 0 \ \forall i, j \in A", "[(i, j) in A] is"),
        (r"x_{i,3m+2} = 0 \ \forall i \in V", "x[i][3 * m + 2]"),
        (r"x_{ii} = 0 \ \forall i \in V, i \text{ even}", "[i in V | i mod 2 = 0]"),
        (r"x_{ii} = 0 \quad (i \in V)", "[i in V] is x[i][i] = 0"),
        (r"x_{ij} = 0 \quad (\forall i \in V, j \in V)", "[i in V][j in V] is x[i][j] = 0"),
        (r"\sum_{j \in V}{x_{ij} = 1} \ \forall i \in V", "is sum[j in V] x[i][j] = 1"),
        (r"x_{j(i),i} = 1 \ \forall i \in V", "x[j_of[i]][i] = 1"),
        (r"x_{ii} \le up_time \ \forall i \in V \\ x_{ii} \le max_load", "<= max_load"),
        (r"x_{wh,i} \le 1 \ \forall wh \in V, i \in V", "[wh in V][i in V] is x[wh][i]"),
        (r"x_{ii} \le \mathbf{1}[a_i > 2] \ \forall i \in V", "if a[i] > 2 then 1 else 0"),
        (r"\sum_{j \in \{j : (i,j) \in A\}} x_{ij} = 1 \ \forall i \in V", "in A] x[i][j] = 1"),
        (r"x_{ii} \le y_i \ \forall i \in V \\ y_i \in \mathbb{Z}_{\ge 2}", "is integer, >= 2"),
        (r"x_{ii} \le y_i \ \forall i \in V \\ y_i \in {0,1}", "y[i in V] is binary"),
        (r"x_{ii} \le ub_i \ \forall i \in V \\ b x_{ii} \le ub_i \\ ub_i \ge 0", "<= ub[i]"),
        (r"x_{ii} = 0 \ \forall i \in V, i \ne 1, m + 1", "[i in V | i <> 1, i <> m + 1]"),
        (r"x_{ij} = 0 \ \forall i \ne j \in V", "[i in V][j in V | i <> j] is"),
        (r"x_{ij} = 0 \quad 2 \le i, j \le m", "[i in {2, ..., m}][j in {2, ..., m}] is"),
        (r"x_{ij} = 0 \ \forall_{i \in [2, m]} \forall_{j \in V}", "[i in {2, ..., m}][j in V] is"),
        (r"x_{ii} = 0 \ \forall i \in \{1...7\}", "[i in {1, ..., 7}] is"),
        (r"\sum_{j \in \bar{S}} x_{jj} \ge 1 \ \forall S \subset V", "sum[j in V diff S]"),
        (r"[\pi_i] \quad x_{ii} = 0 \ \forall i \in V \qquad (4b)", "EQ_4b[i in V] is x[i][i] = 0"),
        (r"x_{ii} \le y_i \ \forall i \in V \\ y_i \in Z^+", "is integer, >= 0"),
        (r"x_{ii} \le y_i \ \forall i \in V \\ y_i = 0 \text{ or } 1", "y[i in V] is binary"),
        (
            r"x_{i2} + x_{i3} + \dots + x_{im} = 1 \ \forall i \in V",
            "in {2, ..., m}] x[i][nu'] = 1",
        ),
        (r"x_{ii} \le 5\% (a_i - 2,000)^+ \ \forall i \in V", "0.05 * max(0, a[i] - 2000)"),
        (r"\Sigma_{j \epsilon V} x_{ij} = 1 \ \forall i \epsilon V", "[i in V] is sum[j in V]"),
        (r"\text{old stock} + x_{ii} \le 1 \ \forall i \in V", "is old_stock + x[i][i] <= 1"),
        (r"x_{ii} \le 1 \ \forall i \in V \text{\hspace{2em}loops}", "is x[i][i] <= 1"),
        (r"x_{uv} \le w_{uvat} \ \forall u, v, a, t \in V", "<= w[u][v][a][t]"),
        (r"x_{ij} = 0 \ \forall (i > 2, j) \in V \times V", "V cross V | i > 2] is"),
        (r"x_{i(j-1)} \le 1 \ \forall i, j \in V", "is x[i][j - 1] <= 1"),
        (r"x_{ii} / r_i \le 1 \ \forall i \in V", "input r[i in V] is > 0"),
    ],
)
def test_a_further_row_is_read_as(paper, row, read):
    path = paper(OBJECTIVE, row, DOMAIN)
    assert read in symplex(path)
    assert not [slip for slip in slips(path) if slip[0] == "error"]


@pytest.mark.parametrize(
    ("text", "row", "read"),
    [
        (
            r"\DeclarePairedDelimiter\set\{\}",
            r"x_{ii} = 0 \ \forall i \in \set*{j \in V : a_j > 0}",
            "a[j] > 0}",
        ),
        (
            r"$V_i \subseteq V$ is near.",
            r"\sum_{j \in V_i} x_{ij} = 1 \ \forall i \in V",
            "V_i[i]]",
        ),
        (r"Take $i \in V = \{2, \dots, m\}$.", r"x_{ii} = 0 \ \forall i \in V", "V := {2, ..., m}"),
        ("", r"\sum_{q \in Q_i} a_{qi} x_{ii} \le 1 \ \forall i \in V", "Q[i in V] subsetof Q_all"),
        (
            r"The variable $x_{ij}$ is the choice. A shop is shut if $h_i \in \{0,1\}$ says so.",
            r"x_{ii} \le h_i \ \forall i \in V",
            "input h[i in V] is binary",
        ),
        (
            r"A town buys if $g_i > 0$.",
            r"x_{ii} \le g_i \ \forall i \in V",
            "input g[i in V] is >= 0",
        ),
        (
            r"A well has $g_i > 0$, and a town has $g_i < 0$.",
            r"x_{ii} \le g_i \ \forall i \in V",
            "input g[i in V]\n",
        ),
        (
            r"Variables: $x_{ij}$ is the choice, and $w_i$ is the wait.",
            r"x_{ii} \le w_i \ \forall i \in V",
            "decision w[i in V]",
        ),
        (
            r"\begin{tabular}{ll} Variable & Use \\ $x_{ij}$ & a \\ $c_{ij}$ & b \end{tabular}",
            r"x_{ii} = 0 \ \forall i \in V",
            "input c[i in V][j in V]",
        ),
    ],
)
def test_the_text_settles_a_symbol(paper, text, row, read):
    path = paper(OBJECTIVE, row, DOMAIN, text=text)
    assert read in symplex(path)
    assert slips(path) == []


def test_an_objective_in_the_sentence_has_its_parts_in_the_display(paper):
    parts = r"A = \sum_{i \in V} a_i x_i", r"B = \sum_{i \in V} b_i x_i"
    model = load(paper(*parts, r"x_i \in \{0,1\}", text="Maximize $Z = A - B$\n"))
    assert "maximize A - B" in print_model(model)
    assert model.varying == {"A", "B", "x"}


def test_an_edge_with_one_letter_has_two_ends_where_a_cut_needs_them(paper):
    cut = r"\sum_{e \in \delta(S)} x_e \ge 1 \ \forall S \subset V"
    path = paper(r"\min \sum_{e \in E} c_e x_e", cut, r"x_e \in \{0,1\} \ \forall e \in E")
    data = {"V": [1, 2], "E": [[1, 2]], "c": {"1": {"2": 7}}}
    assert solve(path, data).objective == 7


def test_rows_in_running_text_have_their_quantifier_in_words(paper):
    text = "## Constraints\n\n$x_{ij} \\le u_i$ for $i \\in V$ and $j = 1$\n\n## Goal\n\n"
    path = paper(text=text + "Maximize: $\\sum_{i \\in V} x_{i1}$\n", name="plan.md")
    assert "[i in V][j in {1}] is x[i][j] <= u[i]" in symplex(path)


def test_a_domain_row_that_loses_a_subscript_is_the_one_to_blame(paper):
    rows = r"x_{ij} + x_{ji} \le 1 \ \forall i, j \in V", r"x_i \in \{0,1\} \ \forall i \in V"
    found = lint(paper(OBJECTIVE, *rows), Options(max_size=2, jobs=1)).findings
    assert [(f.code, f.span.line) for f in found if f.severity != "note"] == [("arity", 4)]


@pytest.mark.parametrize(("over", "found"), [("M", [("warning", "duplicate-name")]), ("V", [])])
def test_a_big_m_clashes_only_with_a_set_of_the_rows(paper, over, found):
    row = rf"y_k \le M (1 - x_{{ii}}) \ \forall i \in V, k \in {over}"
    assert slips(paper(OBJECTIVE, row, DOMAIN, text=r"A machine is $k \in M$.")) == found


def test_a_formulation_may_be_one_set(paper):
    path = paper(r"\min \{ \sum_{i \in V} c_i x_i : \sum_{i \in V} x_i \ge 1, \ x_i \ge 0 \}")
    assert "is sum[i in V] x[i] >= 1" in symplex(path)


def test_a_variable_with_the_letter_of_a_set_stays_a_variable(paper):
    path = paper(r"\min V", r"x_i \le V \ \forall i \in V", r"x_i, V \ge 0")
    assert "V" in load(path).varying
    assert slips(path) == [("warning", "duplicate-name")]


def test_a_misspelt_symbol_is_one_that_the_list_lacks(paper):
    text = r"\item $\text{sold}_i$ sales \item $p_i$ price \item $u_i$ limit"
    rows = r"\max \sum_{i \in V} p_i \text{sold}_i", r"\text{sols}_i \le u_i \ \forall i \in V"
    assert slips(paper(*rows, text=text)) == [("warning", "undefined-name")]


def test_rows_that_all_lack_their_quantifier_are_a_habit_and_no_slip(paper):
    rows = [rf"x_{{ij}} \le {bound}_i" for bound in "abd"]
    assert slips(paper(OBJECTIVE, *rows, DOMAIN)) == []


def test_rows_of_vectors_are_not_read_as_rows_of_numbers(paper):
    displays = lint(paper(r"\min c^\top x", r"A x \le b"), Options(jobs=1)).displays
    assert [display.status for display in displays] == ["unread", "unread"]
