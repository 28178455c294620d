# Valid cuts: what period t makes beyond the demand of periods t to u is in stock at the end of u.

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
s.t. capacity{t in PERIODS}: make[t] <= cap[t] * setup[t];
s.t. surplus_is_stocked{t in PERIODS, u in t..n}:
    make[t] <= (sum{s in t..u} demand[s]) * setup[t] + stock[u];

# claim never_behind{t in PERIODS}: sum{s in 1..t} make[s] >= sum{s in 1..t} demand[s];
# claim setup_before_demand{t in PERIODS}: demand[t] > 0 implies exists{s in 1..t} setup[s] = 1;

end;
