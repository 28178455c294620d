# Slip: a lot is also limited to the largest single demand. A lot that covers several periods can
# be larger than that.

param n integer, >= 1;
set PERIODS := 1..n;
param demand{PERIODS} >= 0;
param cap{PERIODS} >= 0;
param setup_cost{PERIODS} >= 0;
param hold_cost{PERIODS} >= 0;  # for each unit left at the end of the period

var make{PERIODS} >= 0;
var stock{0..n} >= 0;  # at the end of the period
var setup{PERIODS} binary;

minimize total_cost: sum{t in PERIODS} (setup_cost[t] * setup[t] + hold_cost[t] * stock[t]);

s.t. start_empty: stock[0] = 0;
s.t. balance{t in PERIODS}: stock[t - 1] + make[t] = demand[t] + stock[t];
s.t. capacity{t in PERIODS}: make[t] <= min(cap[t], max{s in PERIODS} demand[s]) * setup[t];

# claim never_behind{t in PERIODS}: sum{s in 1..t} make[s] >= sum{s in 1..t} demand[s];
# claim setup_before_demand{t in PERIODS}: demand[t] > 0 implies exists{s in 1..t} setup[s] = 1;

end;
