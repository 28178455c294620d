# Slip: the big-M of the aggregated link counts the sites, not the customers. It is too small when
# one site should serve more customers than there are sites.

set SITES;
set CUSTOMERS;
param cap{SITES} >= 0;
param open_cost{SITES} >= 0;
param demand{CUSTOMERS} >= 0;
param unit_cost{SITES, CUSTOMERS} >= 0;

var open{SITES} binary;
var share{SITES, CUSTOMERS} >= 0;  # the part of customer j that site i serves

minimize total_cost: sum{i in SITES} open_cost[i] * open[i]
    + sum{i in SITES, j in CUSTOMERS} unit_cost[i, j] * demand[j] * share[i, j];

s.t. serve{j in CUSTOMERS}: sum{i in SITES} share[i, j] = 1;
s.t. capacity{i in SITES}: sum{j in CUSTOMERS} demand[j] * share[i, j] <= cap[i] * open[i];
s.t. only_if_open{i in SITES}: sum{j in CUSTOMERS} share[i, j] <= card(SITES) * open[i];

# claim has_open_site{j in CUSTOMERS}: exists{i in SITES} (open[i] = 1 and share[i, j] > 0);
# claim enough_capacity: sum{i in SITES} cap[i] * open[i] >= sum{j in CUSTOMERS} demand[j];

end;
