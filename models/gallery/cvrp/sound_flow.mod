# Loads on arcs in place of loads at customers: each stop adds its demand to the flow.

param n integer, >= 1;
set CUSTOMERS := 1..n;
set ARCS := {i in 0..n, j in 0..n: i != j};  # node 0 is the depot
param vehicles integer, >= 1;
param cap > 0;
param demand{CUSTOMERS} > 0, <= cap;
param dist{ARCS} >= 0;

var x{ARCS} binary;  # a vehicle drives from i straight to j
var flow{ARCS} >= 0;  # on board between i and j

minimize total_distance: sum{(i, j) in ARCS} dist[i, j] * x[i, j];

s.t. leave_once{i in CUSTOMERS}: sum{(i, j) in ARCS} x[i, j] = 1;
s.t. enter_once{j in CUSTOMERS}: sum{(i, j) in ARCS} x[i, j] = 1;
s.t. fleet_size: sum{j in CUSTOMERS} x[0, j] <= vehicles;
s.t. collect{k in CUSTOMERS}:
    sum{(k, j) in ARCS} flow[k, j] - sum{(i, k) in ARCS} flow[i, k] = demand[k];
s.t. flow_on_route{(i, j) in ARCS}: flow[i, j] <= cap * x[i, j];

end;
