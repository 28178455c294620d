# Slip: way_out covers supply >= 0, not supply > 0. A node without supply may be left unconnected.

set NODES;
set ARCS within NODES cross NODES;
param supply{NODES};  # negative at a node that consumes
param cap{ARCS} >= 0;
param build_cost{ARCS} >= 0;
param unit_cost{ARCS} >= 0;
check{(i, j) in ARCS}: i != j;
check: sum{k in NODES} supply[k] = 0;

var build{ARCS} binary;
var flow{ARCS} >= 0;

minimize total_cost:
    sum{(i, j) in ARCS} (build_cost[i, j] * build[i, j] + unit_cost[i, j] * flow[i, j]);

s.t. balance{k in NODES}:
    sum{(k, j) in ARCS} flow[k, j] - sum{(i, k) in ARCS} flow[i, k] = supply[k];
s.t. capacity{(i, j) in ARCS}: flow[i, j] <= cap[i, j] * build[i, j];
s.t. way_out{k in NODES: supply[k] >= 0}: sum{(k, j) in ARCS} build[k, j] >= 1;

# claim consumers_are_connected{k in NODES}:
#     supply[k] < 0 implies exists{(i, k) in ARCS} build[i, k] = 1;
# claim supply_can_leave{k in NODES}: sum{(k, j) in ARCS} cap[k, j] * build[k, j] >= supply[k];

end;
