# The load rows lifted with the reverse arc, and room left on board for the next customer.

param n integer, >= 1;
set CUSTOMERS := 1..n;
set ARCS := {i in 0..n, j in 0..n: i != j};  # node 0 is the depot
param vehicles integer, >= 1;
param cap > 0;
param demand{CUSTOMERS} > 0, <= cap;
param dist{ARCS} >= 0;

var x{ARCS} binary;  # a vehicle drives from i straight to j
var load{i in CUSTOMERS} >= demand[i], <= cap;  # on board after the stop at i

minimize total_distance: sum{(i, j) in ARCS} dist[i, j] * x[i, j];

s.t. leave_once{i in CUSTOMERS}: sum{(i, j) in ARCS} x[i, j] = 1;
s.t. enter_once{j in CUSTOMERS}: sum{(i, j) in ARCS} x[i, j] = 1;
s.t. fleet_size: sum{j in CUSTOMERS} x[0, j] <= vehicles;
s.t. load_grows{i in CUSTOMERS, j in CUSTOMERS: i != j}:
    load[j] >= load[i] + demand[j] - cap * (1 - x[i, j])
        + (cap - demand[i] - demand[j]) * x[j, i];
s.t. room_for_next{i in CUSTOMERS}:
    load[i] + sum{j in CUSTOMERS: j != i} demand[j] * x[i, j] <= cap;

# claim neighbours_fit{i in CUSTOMERS, j in CUSTOMERS: i != j}:
#     x[i, j] = 1 implies demand[i] + demand[j] <= cap;
# claim enough_routes: cap * sum{j in CUSTOMERS} x[0, j] >= sum{i in CUSTOMERS} demand[i];

end;
