# Slip: big_m is the largest supply of one node, not the total. An arc may have to carry the
# supplies of several nodes.

set NODES;
set ARCS within NODES cross NODES;
param supply{NODES};  # negative at a node that consumes
param cap{ARCS} >= 0;
param build_cost{ARCS} >= 0;
param unit_cost{ARCS} >= 0;
check{(i, j) in ARCS}: i != j;
check: sum{k in NODES} supply[k] = 0;

param big_m := if card(NODES) > 0 then max{k in NODES} supply[k] else 0;

var build{ARCS} binary;
var flow{ARCS} >= 0;

minimize total_cost:
    sum{(i, j) in ARCS} (build_cost[i, j] * build[i, j] + unit_cost[i, j] * flow[i, j]);

s.t. balance{k in NODES}:
    sum{(k, j) in ARCS} flow[k, j] - sum{(i, k) in ARCS} flow[i, k] = supply[k];
s.t. capacity{(i, j) in ARCS}: flow[i, j] <= min(cap[i, j], big_m) * build[i, j];

# claim consumers_are_connected{k in NODES}:
#     supply[k] < 0 implies exists{(i, k) in ARCS} build[i, k] = 1;
# claim supply_can_leave{k in NODES}: sum{(k, j) in ARCS} cap[k, j] * build[k, j] >= supply[k];

end;
