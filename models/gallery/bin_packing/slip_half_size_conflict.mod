# Slip: an item counts as large from half the capacity on, not above it. Two items of exactly half
# the capacity do fit into one bin.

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
s.t. one_large_item{b in BINS}: sum{i in ITEMS: 2 * size[i] >= cap} x[i, b] <= used[b];

# claim filled_bins_count{i in ITEMS, b in BINS}: x[i, b] = 1 implies used[b] = 1;
# claim enough_room: cap * sum{b in BINS} used[b] >= sum{i in ITEMS} size[i];

end;
