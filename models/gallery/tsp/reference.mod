# Asymmetric travelling salesman: the shortest tour through all nodes. Miller-Tucker-Zemlin (MTZ)
# positions rule out subtours.

param n integer, >= 2;
set NODES := 1..n;
set ARCS := {i in NODES, j in NODES: i != j};
param dist{ARCS} >= 0;

var x{ARCS} binary;  # the tour goes from i straight to j
var position{2..n} >= 1, <= n - 1;  # steps from node 1

minimize tour_length: sum{(i, j) in ARCS} dist[i, j] * x[i, j];

s.t. leave_once{i in NODES}: sum{(i, j) in ARCS} x[i, j] = 1;
s.t. enter_once{j in NODES}: sum{(i, j) in ARCS} x[i, j] = 1;
s.t. visit_order{i in 2..n, j in 2..n: i != j}:
    position[i] - position[j] + (n - 1) * x[i, j] <= n - 2;

# claim no_two_node_subtour{i in NODES, j in NODES: i < j and n >= 3}:
#     x[i, j] = 0 or x[j, i] = 0;
# claim positions_count_steps{i in 2..n, j in 2..n: i != j}:
#     x[i, j] = 1 implies position[j] = position[i] + 1;

end;
