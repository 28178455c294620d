# Slip: equally long jobs must run in the order of their numbers. They are not interchangeable when
# their release dates differ, and every optimum can be lost.

param n integer, >= 1;
set JOBS := 1..n;
param p{JOBS} > 0;  # processing time
param release{JOBS} >= 0;
param big_m := max{j in JOBS} release[j] + sum{j in JOBS} p[j];

var start{j in JOBS} >= release[j];
var before{i in JOBS, j in JOBS: i < j} binary;  # i runs earlier than j

minimize total_completion: sum{j in JOBS} (start[j] + p[j]);

s.t. i_then_j{i in JOBS, j in JOBS: i < j}:
    start[i] + p[i] <= start[j] + big_m * (1 - before[i, j]);
s.t. j_then_i{i in JOBS, j in JOBS: i < j}:
    start[j] + p[j] <= start[i] + big_m * before[i, j];
s.t. equal_jobs_in_order{i in JOBS, j in JOBS: i < j and p[i] = p[j]}: before[i, j] = 1;

# claim no_overlap{i in JOBS, j in JOBS: i < j}:
#     start[i] + p[i] <= start[j] or start[j] + p[j] <= start[i];
# claim all_work_takes_time: exists{j in JOBS} start[j] + p[j] >= sum{i in JOBS} p[i];

end;
