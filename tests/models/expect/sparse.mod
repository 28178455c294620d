set V;
set E within V cross V;
param source symbolic in V;
param cost{E} >= 0;
var x{E} >= 0;
var level{V};
minimize total: sum{(i, j) in E} cost[i, j] * x[i, j];
s.t. out{i in V}: sum{(i, j) in E} x[i, j] >= if i = source then 1;
s.t. back{(i, j) in E}: x[j, i] <= 1;                      # expect: index-out-of-range
s.t. both{(i, j) in E: (j, i) in E}: x[j, i] <= level[i];
s.t. depot: level['depot'] = 0;                            # expect: index-out-of-range
param noise := Uniform(0, 1);                              # expect: unsupported
