# The facility-location form: production is split by the period whose demand it meets, and there
# are no stock variables.

param n integer, >= 1;
set PERIODS := 1..n;
param demand{PERIODS} >= 0;
param cap{PERIODS} >= 0;
param setup_cost{PERIODS} >= 0;
param hold_cost{PERIODS} >= 0;  # for each unit left at the end of the period

var make_for{t in PERIODS, u in t..n} >= 0;  # made in t for the demand of u
var setup{PERIODS} binary;

minimize total_cost: sum{t in PERIODS} setup_cost[t] * setup[t]
    + sum{t in PERIODS, u in t..n} (sum{s in t..u - 1} hold_cost[s]) * make_for[t, u];

s.t. meet_demand{u in PERIODS}: sum{t in 1..u} make_for[t, u] = demand[u];
s.t. needs_setup{t in PERIODS, u in t..n}: make_for[t, u] <= demand[u] * setup[t];
s.t. capacity{t in PERIODS}: sum{u in t..n} make_for[t, u] <= cap[t] * setup[t];

end;
