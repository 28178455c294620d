# Bins have no numbers: each is named after the lowest item in it.

param n integer, >= 1;
param m integer, >= 1;
set ITEMS := 1..n;
set BINS := 1..m;
param cap > 0;
param size{ITEMS} > 0, <= cap;

var joins{i in ITEMS, r in 1..i} binary;  # r is the lowest item in the bin of i

minimize bins_used: sum{r in ITEMS} joins[r, r];

s.t. pack_once{i in ITEMS}: sum{r in 1..i} joins[i, r] = 1;
s.t. capacity{r in ITEMS}: sum{i in r..n} size[i] * joins[i, r] <= cap * joins[r, r];
s.t. bins_available: sum{r in ITEMS} joins[r, r] <= m;

end;
