# Baseline: the fixed model 3 in GNU MathProg. The data comes from a file of its own:
#     glpsol --check --model line.mod --data line.dat --wlp line.lp

set W := {'H', 'R'};
param I integer >= 0;
param J integer >= 0;
param TC >= 0;
param t{1..I, W} >= 0;
set P{1..I} within 1..I default {};
set NA{W} within 1..I default {};

# Ordered pairs of tasks with no direct arc between them.
set Free := {i in 1..I, k in 1..I: k not in P[i] and i not in P[k] and i <> k};

var N integer >= 0;
var x{1..I, 1..J, W} binary;
var u{1..J, W} binary;
var y{1..I, 1..I} binary;
var s{1..I} >= 0;
var e{1..I} >= 0;

minimize Humans: N;

s.t. EQ_2{i in 1..I}: sum{j in 1..J, w in W} x[i,j,w] = 1;
s.t. EQ_3{i in 1..I, k in P[i]}: sum{j in 1..J, w in W} j * (x[i,j,w] - x[k,j,w]) >= 0;
s.t. EQ_7{w in W, j in 1..J, i in NA[w]}: x[i,j,w] = 0;
s.t. EQ_9{j in 1..J, w in W}: sum{i in 1..I} x[i,j,w] <= I * u[j,w];
s.t. EQ_10{j in 1..J, w in W}: sum{i in 1..I} x[i,j,w] >= u[j,w];
s.t. EQ_11: N = sum{j in 1..J} u[j,'H'];
s.t. EQ_12{j in 1..J}: sum{w in W} u[j,w] >= 1;
s.t. EQ_13{i in 1..I}: y[i,i] = 0;
s.t. EQ_14{(i,k) in Free}: y[i,k] + y[k,i] = 1;
s.t. EQ_15{(i,k) in Free, j in 1..J}:
    y[i,k] >= sum{j1 in 1..j-1, w in W} x[i,j1,w] + sum{w in W} x[k,j,w] - 1;
s.t. EQ_16a{i in 1..I}: e[i] >= 0;
s.t. EQ_16b{i in 1..I}: s[i] >= 0;
s.t. EQ_17{i in 1..I}: e[i] = s[i] + sum{j in 1..J, w in W} t[i,w] * x[i,j,w];
s.t. EQ_18{i in 1..I}: e[i] <= TC;
s.t. EQ_19{i in 1..I, k in P[i], j in 1..J}:
    s[i] >= e[k] - TC * (2 - sum{w in W} (x[i,j,w] + x[k,j,w]));
s.t. EQ_20{(i,k) in Free, j in 1..J, w in W}:
    s[k] >= e[i] - TC * (3 - y[i,k] - x[i,j,w] - x[k,j,w]);
s.t. EQ_21{(i,k) in Free, j in 1..J}:
    s[k] >= s[i] - TC * (3 - y[i,k] - sum{w in W} (x[i,j,w] + x[k,j,w]));

end;
