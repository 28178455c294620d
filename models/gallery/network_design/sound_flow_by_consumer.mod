# One flow for each consumer, which allows a tighter link between flows and built arcs.

set NODES;
set ARCS within NODES cross NODES;
param supply{NODES};  # negative at a node that consumes
param cap{ARCS} >= 0;
param build_cost{ARCS} >= 0;
param unit_cost{ARCS} >= 0;
check{(i, j) in ARCS}: i != j;
check: sum{k in NODES} supply[k] = 0;

set SUPPLIERS := {k in NODES: supply[k] > 0};
set CONSUMERS := {k in NODES: supply[k] < 0};

var build{ARCS} binary;
var flow_to{ARCS, CONSUMERS} >= 0;
var sent{SUPPLIERS, CONSUMERS} >= 0;

minimize total_cost: sum{(i, j) in ARCS} build_cost[i, j] * build[i, j]
    + sum{(i, j) in ARCS, c in CONSUMERS} unit_cost[i, j] * flow_to[i, j, c];

s.t. send_all{k in SUPPLIERS}: sum{c in CONSUMERS} sent[k, c] = supply[k];
s.t. balance{k in NODES, c in CONSUMERS}:
    sum{(k, j) in ARCS} flow_to[k, j, c] - sum{(i, k) in ARCS} flow_to[i, k, c]
    = (if k in SUPPLIERS then sent[k, c] else 0) + (if k = c then supply[c] else 0);
s.t. capacity{(i, j) in ARCS}: sum{c in CONSUMERS} flow_to[i, j, c] <= cap[i, j] * build[i, j];
s.t. only_if_built{(i, j) in ARCS, c in CONSUMERS}: flow_to[i, j, c] <= -supply[c] * build[i, j];

end;
