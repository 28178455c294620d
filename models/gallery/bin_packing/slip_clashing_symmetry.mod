# Slip: item i must lie in one of the first i bins, and fuller bins must come first. Either rule is
# sound alone; together they can remove every optimum.

param n integer, >= 1;
param m integer, >= 1;
set ITEMS := 1..n;
set BINS := 1..m;
param cap > 0;
param size{ITEMS} > 0, <= cap;

var x{ITEMS, BINS} binary;  # item i lies in bin b
var used{BINS} binary;

minimize bins_used: sum{b in BINS} used[b];

s.t. pack_once{i in ITEMS}: sum{b in BINS} x[i, b] = 1;
s.t. capacity{b in BINS}: sum{i in ITEMS} size[i] * x[i, b] <= cap * used[b];
s.t. low_bins_only{i in ITEMS, b in BINS: b > i}: x[i, b] = 0;
s.t. fuller_bins_first{b in 2..m}:
    sum{i in ITEMS} size[i] * x[i, b] <= sum{i in ITEMS} size[i] * x[i, b - 1];

# claim filled_bins_count{i in ITEMS, b in BINS}: x[i, b] = 1 implies used[b] = 1;
# claim enough_room: cap * sum{b in BINS} used[b] >= sum{i in ITEMS} size[i];

end;
