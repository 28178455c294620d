# Shipped amounts in place of shares. The last row keeps a site open for customers without demand.

set SITES;
set CUSTOMERS;
param cap{SITES} >= 0;
param open_cost{SITES} >= 0;
param demand{CUSTOMERS} >= 0;
param unit_cost{SITES, CUSTOMERS} >= 0;

var open{SITES} binary;
var ship{SITES, CUSTOMERS} >= 0;

minimize total_cost: sum{i in SITES} open_cost[i] * open[i]
    + sum{i in SITES, j in CUSTOMERS} unit_cost[i, j] * ship[i, j];

s.t. serve{j in CUSTOMERS}: sum{i in SITES} ship[i, j] = demand[j];
s.t. capacity{i in SITES}: sum{j in CUSTOMERS} ship[i, j] <= cap[i] * open[i];
s.t. some_site_open{j in CUSTOMERS: demand[j] = 0}: sum{i in SITES} open[i] >= 1;

end;
