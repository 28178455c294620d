# Jobs are assigned to places in the sequence, and each place has a finish time. No big-M is
# needed.

param n integer, >= 1;
set JOBS := 1..n;
param p{JOBS} > 0;  # processing time
param release{JOBS} >= 0;

var place{JOBS, 1..n} binary;  # job j is the k-th to run
var finish{1..n} >= 0;

minimize total_completion: sum{k in 1..n} finish[k];

s.t. one_place{j in JOBS}: sum{k in 1..n} place[j, k] = 1;
s.t. one_job{k in 1..n}: sum{j in JOBS} place[j, k] = 1;
s.t. after_release{k in 1..n}: finish[k] >= sum{j in JOBS} (release[j] + p[j]) * place[j, k];
s.t. after_previous{k in 2..n}: finish[k] >= finish[k - 1] + sum{j in JOBS} p[j] * place[j, k];

end;
