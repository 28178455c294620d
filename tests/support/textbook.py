"""Facts from any first course on integer programming. Each claim is true at every size.

They were written before the search was widened, and were not run until that was done.
"""

from tests.support.helpers import mathprog

N = "param n integer >= 1;"
FACTS = {
    "weak duality": """set I; set J; param a{I, J}; param b{I}; param c{J}; param u{I} >= 0;
        check{j in J}: sum{i in I} u[i] * a[i, j] >= c[j]; var x{J} >= 0;
        s.t. r{i in I}: sum{j in J} a[i, j] * x[j] <= b[i];
        # claim fact: sum{j in J} c[j] * x[j] <= sum{i in I} u[i] * b[i];""",
    "supply meets demand": """set I; set J; param s{I}; param d{J}; var x{I, J} >= 0;
        s.t. a{i in I}: sum{j in J} x[i, j] <= s[i]; s.t. b{j in J}: sum{i in I} x[i, j] >= d[j];
        # claim fact: sum{j in J} d[j] <= sum{i in I} s[i];""",
    "an assignment is square": """set I; set J; var x{I, J} binary;
        s.t. a{i in I}: sum{j in J} x[i, j] = 1; s.t. b{j in J}: sum{i in I} x[i, j] = 1;
        # claim fact: card(I) = card(J);""",
    "supplies balance": """set V; set A within V cross V; param b{V}; var f{A} >= 0;
        s.t. r{v in V}: sum{(v, j) in A} f[v, j] - sum{(i, v) in A} f[i, v] = b[v];
        # claim fact: sum{v in V} b[v] = 0;""",
    "bins rounded up": N
    + """param w{1..n} >= 0; param cap > 0; var k integer >= 0;
        s.t. r: cap * k >= sum{i in 1..n} w[i];
        # claim fact: k >= ceil((sum{i in 1..n} w[i]) / cap);""",
    "a rounded row": N
    + """var x{1..n} integer >= 0; s.t. r: sum{i in 1..n} 2 * x[i] <= 2 * n + 1;
        # claim fact: sum{i in 1..n} x[i] <= n;""",
    "the least is below the mean": N
    + """var x{1..n}; param total; s.t. r: sum{i in 1..n} x[i] = total;
        # claim fact: exists{i in 1..n} n * x[i] <= total;""",
    "a convex combination": """set I; param p{I}; param top; check{i in I}: p[i] <= top;
        var w{I} >= 0; s.t. r: sum{i in I} w[i] = 1;
        # claim fact: sum{i in I} p[i] * w[i] <= top;""",
    "once open, always open": N
    + """var y{1..n} binary; s.t. r{t in 1..n - 1}: y[t] <= y[t + 1];
        # claim fact{t in 1..n}: y[t] <= y[n];""",
    "a stock without deliveries": N
    + """param d{1..n} >= 0; var s{0..n}; s.t. r{t in 1..n}: s[t] = s[t - 1] - d[t];
        # claim fact{t in 0..n}: s[t] <= s[0];""",
    "start-ups": N
    + """var on{0..n} binary; var up{1..n} >= 0; s.t. off: on[0] = 0;
        s.t. r{t in 1..n}: up[t] >= on[t] - on[t - 1];
        # claim fact{t in 1..n}: sum{s in 1..t} up[s] >= on[t];""",
    "a chain of jobs": N
    + """param p{1..n} >= 0; var s{1..n} >= 0; s.t. r{j in 2..n}: s[j] >= s[j - 1] + p[j - 1];
        # claim fact: s[n] + p[n] >= sum{j in 1..n} p[j];""",
    "a clique": """set V; var x{V} binary; s.t. r{i in V, j in V: i != j}: x[i] + x[j] <= 1;
        # claim fact: sum{i in V} x[i] <= 1;""",
    "an aggregated link": """set J; var x{J} binary; var y binary;
        s.t. r: sum{j in J} x[j] <= card(J) * y;
        # claim fact{j in J}: x[j] <= y;""",
    "a disaggregated link": N
    + """var x{1..n} >= 0; var y binary; s.t. r{j in 1..n}: x[j] <= y;
        # claim fact: sum{j in 1..n} x[j] <= n * y;""",
    "a matching and a cover": """set L; set R; set E within L cross R; var m{E} >= 0;
        var u{L} >= 0; var v{R} >= 0; s.t. a{i in L}: sum{(i, j) in E} m[i, j] <= 1;
        s.t. b{j in R}: sum{(i, j) in E} m[i, j] <= 1; s.t. c{(i, j) in E}: u[i] + v[j] >= 1;
        # claim fact: sum{(i, j) in E} m[i, j] <= sum{i in L} u[i] + sum{j in R} v[j];""",
    "a makespan": N
    + """param m integer >= 1; param p{1..n} >= 0; var x{1..n, 1..m} binary; var C;
        s.t. a{j in 1..n}: sum{k in 1..m} x[j, k] = 1;
        s.t. b{k in 1..m}: sum{j in 1..n} p[j] * x[j, k] <= C;
        # claim fact: m * C >= sum{j in 1..n} p[j];""",
    "alternating shifts": N
    + """var x{0..n} binary; s.t. first: x[0] = 0; s.t. r{t in 1..n}: x[t] + x[t - 1] = 1;
        # claim fact{t in 0..n}: x[t] = t mod 2;""",
    "a ring of guards": N
    + """var x{0..n - 1} binary; s.t. r{t in 0..n - 1}: x[t] + x[(t + 1) mod n] >= 1;
        # claim fact: 2 * sum{t in 0..n - 1} x[t] >= n;""",
    "a linearised conjunction": N
    + """var x{1..n} binary; var z >= 0; s.t. r: z >= sum{i in 1..n} x[i] - (n - 1);
        # claim fact: (forall{i in 1..n} x[i] = 1) implies z >= 1;""",
}
# For these the search finds no certificate.
OPEN = (
    "bins rounded up",
    "the least is below the mean",
    "a matching and a cover",
    "a makespan",
    "a ring of guards",
)
CERTIFIED = [name for name in FACTS if name not in OPEN]


def fact(text):
    return mathprog("\n".join(line.strip() for line in text.splitlines()))
