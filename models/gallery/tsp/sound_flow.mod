# A flow in place of positions: node 1 sends one unit to every other node along the tour.

param n integer, >= 2;
set NODES := 1..n;
set ARCS := {i in NODES, j in NODES: i != j};
param dist{ARCS} >= 0;

var x{ARCS} binary;  # the tour goes from i straight to j
var flow{ARCS} >= 0;

minimize tour_length: sum{(i, j) in ARCS} dist[i, j] * x[i, j];

s.t. leave_once{i in NODES}: sum{(i, j) in ARCS} x[i, j] = 1;
s.t. enter_once{j in NODES}: sum{(i, j) in ARCS} x[i, j] = 1;
s.t. keep_one_unit{k in 2..n}:
    sum{(i, k) in ARCS} flow[i, k] - sum{(k, j) in ARCS} flow[k, j] = 1;
s.t. flow_on_tour{(i, j) in ARCS}: flow[i, j] <= (n - 1) * x[i, j];

end;
