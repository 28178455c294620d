# Slip: a site may not serve a customer whose demand exceeds its capacity. That holds when
# customers cannot be divided, but here they can.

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
s.t. only_if_open{i in SITES, j in CUSTOMERS}: share[i, j] <= open[i];
s.t. too_large{i in SITES, j in CUSTOMERS: demand[j] > cap[i]}: share[i, j] = 0;

# claim has_open_site{j in CUSTOMERS}: exists{i in SITES} (open[i] = 1 and share[i, j] > 0);
# claim enough_capacity: sum{i in SITES} cap[i] * open[i] >= sum{j in CUSTOMERS} demand[j];

end;
