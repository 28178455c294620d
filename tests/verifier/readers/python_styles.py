"""Small models in the ways that people write them. `tests.support.libraries` fills in the capitals.

The data comes from `drawn`. Each model ends up in the variable `m`.
"""

from itertools import permutations


def drawn(random):
    n, k = random.randint(3, 5), random.randint(2, 3)
    towns = random.sample(["ulm", "graz", "bern", "linz", "metz"], n)
    return {
        "n": n,
        "k": k,
        "room": random.randint(5, 30),
        "w": [random.randint(1, 19) for _ in range(n)],
        "v": [random.randint(1, 39) / 4 for _ in range(n)],
        "c": [[random.randint(1, 50) for _ in range(k)] for _ in range(n)],
        "towns": towns,
        "need": {town: random.randint(1, 19) for town in towns},
        "arcs": random.sample(list(permutations(range(n), 2)), n + 1),
    }


IN_EVERY_LIBRARY = {
    "comprehensions": """
START
x = [[VAR(f"x_{i}_{j}"; 0; 1; B) for j in range(k)] for i in range(n)]
for i in range(n):
    ADD(SUM([x[i][j] for j in range(k)]) == 1)
for j in range(k):
    ADD(SUM([w[i] * x[i][j] for i in range(n) if w[i] > 3]) + x[0][j] <= room)
MIN(SUM([c[i][j] * x[i][j] for i in range(n) for j in range(k)]) + 7)
""",
    "rows over subsets": """
from itertools import chain, combinations, permutations
START
x = {(i, j): VAR(f"x_{i}_{j}"; 0; 1; B) for i in range(n) for j in range(n) if i != j}
y = {t: VAR(f"y_{t}"; 0; 9; I) for t in towns}
for size in range(2, n):
    for S in combinations(range(n), size):
        ADD(SUM([x[i, j] for i, j in permutations(S, 2)]) <= len(S) - 1)
        ADD(SUM([w[i] * x[i, j] for i, j in combinations(S, 2)]) <= room + size)
        ADD(SUM([v[j] * x[i, j] for i in S for j in range(n) if j not in S]) >= 1)
def powerset(items):
    pool = list(items)
    return chain.from_iterable(combinations(pool, r) for r in range(len(pool) + 1))
for group in powerset(towns):
    if len(group) >= 2:
        ADD(SUM([need[t] * y[t] for t in group]) <= room * len(group))
MIN(SUM([y[t] for t in towns]))
""",
    "loops, if and continue": """
START
x = {}
for i in range(n):
    for j in range(n):
        if i == j:
            continue
        x[i, j] = VAR(f"x_{i}_{j}"; 0; w[i]; I)
for i in range(n):
    for j in range(i + 1, n):
        if w[i] > w[j]:
            ADD(x[i, j] + 2 * x[j, i] <= v[i])
        elif j == i + 1:
            continue
        else:
            ADD(x[i, j] - x[j, i] >= 1)
MAX(SUM([v[j] * x[i, j] for i, j in x]))
""",
    "accumulation": """
START
x = []
for t in range(n):
    x.append(VAR(f"x_{t}"; -inf; inf; C))
cost = 0
for t in range(n):
    cost += v[t] * x[t]
    if t > 0:
        cost -= x[t - 1] / 2
    terms = []
    for s in range(t + 1):
        terms.append(w[s] * x[s])
    ADD(SUM(terms) >= sum(w[: t + 1]))
MIN(cost)
""",
    "enumerate, zip and slices": """
START
x = [VAR(f"x_{i}"; 0; inf; C) for i in range(len(w))]
for a, b in zip(x, x[1:]):
    ADD(a <= 2 * b + 1)
for at, weight in enumerate(w[:-1], 1):
    ADD(weight * x[at] + x[-1] + x[0] <= at * room)
MAX(SUM([worth * each for worth, each in zip(v, x)]))
""",
    "itertools": """
from itertools import combinations, permutations, product
START
x = {(i, j): VAR(f"x_{i}_{j}"; 0; 1; B) for i, j in product(range(n), range(k))}
for (a, b), j in product(combinations(range(n), 2), range(k)):
    ADD(w[a] * x[a, j] + x[b, j] <= w[b])
for a, b in permutations(range(k), 2):
    ADD(x[0, a] + 2 * x[1, b] >= 1)
MIN(SUM([c[i][j] * x[i, j] for i, j in product(range(n), range(k))]))
""",
    "labels and arcs": """
START
send = {town: VAR("send_" + town; 0; inf; C) for town in towns}
flow = {(i, j): VAR(f"flow_{i}_{j}"; 0; w[j]; C) for i, j in arcs}
for town, amount in need.items():
    ADD(send[town] + SUM([flow[arc] for arc in arcs]) >= amount)
for i, j in arcs:
    if (j, i) not in arcs:
        ADD(flow[i, j] <= SUM([flow[a, b] for a, b in arcs if b == i]) + v[i])
MIN(SUM([need[town] * send[town] for town in towns]) + SUM(list(flow.values())))
""",
    "functions": """
def weighted(m, factors, variables):
    return SUM([factors[i] * variables[i] for i in range(n)])

def limit(m, variables, top=4):
    ADD(weighted(m, w, variables) <= top)

def build():
    START
    x = [VAR(f"x_{i}"; 0; 3; I) for i in range(n)]
    y = [VAR(f"y_{i}"; -2; 3; C) for i in range(n)]
    limit(m, x)
    limit(m, y, top=room)
    MAX(weighted(m, v, x) - weighted(m, w, y))
    return m

m = build()
""",
    "a class": """
class Plan:
    def __init__(self, weights, room):
        self.w, self.room = weights, room
        START
        self.m = m
        self.x = [VAR(f"x_{i}"; 0; 1; B) for i in range(len(self.w))]

    def fit(self):
        m = self.m
        ADD(SUM([self.w[i] * self.x[i] for i in range(len(self.w))]) <= self.room)
        MAX(SUM(self.x))

plan = Plan(w, room)
plan.fit()
m = plan.m
""",
    "labels that are put together, groups, and a counting while": """
START
x = {}
for i in range(n):
    x["x{}a".format(i)] = VAR(f"xa_{i}"; 0; 1; C)
    x["x" + str(i) + "b"] = VAR(f"xb_{i}"; 0; 2; I)
groups = {}
at = 0
while at < n:
    groups.setdefault(w[at] % 2, []).append(v[at] * x["x%da" % at] + x[f"x{at}b"])
    at += 1
for rest in groups:
    ADD(SUM(groups[rest]) <= at + len(w[4:]))
MIN(SUM(list(x.values())))
""",
    "named tuples, and a set that a table chooses": """
from collections import namedtuple
START
Parts = namedtuple("Parts", "x, top")
links = {(i, j) for i in range(n) for j in range(k) if c[i][j] > 9}
parts = Parts({(i, j): VAR(f"x_{i}_{j}"; 0; 1; C) for i, j in links}, top=room)
ADD(SUM([c[i][j] * parts.x[i, j] for i, j in links]) <= parts.top)
""",
    "the variable of the pass before": """
START
stock = [VAR(f"stock_{t}"; 0; inf; C) for t in range(n)]
before, last = room, None
for t in range(n):
    ADD(stock[t] <= before + w[t])
    if last is not None:
        ADD(2 * stock[t] >= last)
    before = stock[t]
    last = v[t] * stock[t]
MAX(before)
""",
    "bounds that change": """
START
x = [VAR(f"x_{i}"; 0; 5; C) for i in range(n)]
for i in range(1, n):
    if w[i] > 6:
        UPPER(x[i]; w[i])
UPPER(x[0]; 2)
ADD(SUM(x) <= room)
MAX(SUM([v[i] * x[i] for i in range(n)]))
""",
}

IN_ONE_LIBRARY = {
    "gurobipy: tupledicts": """
import gurobipy as gp
m = gp.Model()
x = m.addVars(n, k, vtype=gp.GRB.BINARY, name="x")
flow = m.addVars(arcs, ub=room, obj=2)
m.addConstrs((x.sum(i, "*") == 1 for i in range(n)), name="once")
m.addConstrs(flow.sum("*", i) - flow.sum(i, "*") <= w[i] * x[i, 0] for i in range(n))
m.addRange(x.sum("*", 1), 1, 2)
m.addConstr(gp.quicksum(x.select(0, "*")) + flow.sum() >= 1)
m.ModelSense = gp.GRB.MAXIMIZE
""",
    "gurobipy: dicts of settings that lack keys": """
import gurobipy as gp
m = gp.Model()
first = {0: 7}
x = m.addVars(n, ub=first, lb={i: 1 for i in range(n) if w[i] > 9})
y = m.addVars(range(k), towns, ub=need, obj={(0, t): need[t] for t in towns if need[t] > 9})
z = m.addVars(range(n), ub={0: 7}, obj={1: 2, 2: 3})
u = m.addVars(range(3), ub=first)
m.addConstr(x.sum() + y.sum() + z.sum() + u.sum() >= 1)
""",
    "gurobipy: matrix variables": """
import gurobipy as gp, numpy as np
m = gp.Model()
A, b = np.array(c), np.array(w)
y = m.addMVar(k, ub=room, obj=2)
z = m.addMVar((n, k), vtype="B")
m.addConstr(A @ y <= b)
m.addConstr(-A.T @ z[:, 0] <= y + 1)
m.addConstr(z.sum(axis=1) == 1)
m.addConstr(y[1:] - y[:-1] >= -2)
m.addConstrs(z[:, j] @ A[:, j] <= z[-1, 0] + room for j in range(k))
m.addConstr((A * z).sum() + z.T[0].sum() <= room)
""",
    "gurobipy: settings for many variables": """
import gurobipy as gp
m = gp.Model()
x = m.addVars(n)
y = m.addVars(towns, range(k), ub=[need[t] + j for t in towns for j in range(k)])
m.update()
m.setAttr("Obj", x, {i: w[i] for i in range(n)})
m.setAttr("UB", list(x.values()), v)
m.setAttr("LB", y.select("*", 1), -1)
m.addConstr(x.sum() + y.sum() >= 1)
m.ObjCon = room
""",
    "pulp: an array of variables": """
import pulp, numpy as np
m = pulp.LpProblem("m")
x = np.array([pulp.LpVariable(f"x{i}", 0) for i in range(n * k)]).reshape(n, k)
m += pulp.lpSum(x * np.array(c))
for j in range(k):
    m += pulp.lpSum(x[:, j]) >= pulp.lpSum(need)
""",
    "mip: a tensor": """
import mip, numpy as np
m = mip.Model(solver_name="CBC")
x = m.add_var_tensor((n,), "x", var_type=mip.INTEGER)
m.objective = x.sum()
m += x.dot(np.array(v)) >= room
m += x[1:] + x[:-1] <= 7
""",
    "pyomo: parameters, domains and directions that change": """
import pyomo.environ as pyo
m = pyo.ConcreteModel()
m.top = pyo.Param(initialize=room, mutable=True)
m.size = pyo.Param(initialize=k)
m.need = pyo.Param(towns, initialize=need, mutable=True)
m.x = pyo.Var(towns, bounds=(0, m.top))
m.y = pyo.Var(towns)
m.fit = pyo.Constraint(towns, rule=lambda m, t: m.need[t] * m.x[t] + m.y[t] <= pyo.value(m.top))
m.gain = pyo.Objective(expr=m.size.value * sum(m.x[t] for t in towns))
m.top.set_value(2 * m.top())
for t in towns:
    m.need[t] = need[t] + 1
    m.y[t].domain = pyo.Binary
m.gain.sense = pyo.maximize
""",
    "pulp: dicts and defaults": """
from pulp import *
m = LpProblem("m", LpMaximize)
x = LpVariable.dicts("x", (towns, range(k)), cat="Integer", upBound=9)
y = LpVariable.dicts("y", arcs, 0)
m += lpSum(need[t] * x[t][j] for t in towns for j in range(k)), "gain"
total = None
for t in towns:
    total += x[t][0]
m += total >= 1
for t in towns:
    m += lpSum(x[t][j] for j in range(k)) - lpSum(y[a] for a in arcs) <= need[t], f"top_{t}"
""",
    "mip: defaults": """
from mip import Model, xsum, MAXIMIZE, INTEGER
m = Model(sense=MAXIMIZE, solver_name="CBC")
x = [m.add_var(var_type=INTEGER) for i in range(n)]
y = m.add_var(lb=-3)
m += xsum(v[i] * x[i] for i in range(n)) - y
m.add_constr(xsum(w[i] * x[i] for i in range(n)) <= room + y, "fit")
""",
    "docplex: dicts of bounds that lack keys": """
from docplex.mp.model import Model
m = Model()
x = m.continuous_var_dict(range(n), ub={0: 7}, lb={i: 1 for i in range(n) if w[i] > 9})
y = m.continuous_var_matrix(towns, k, ub=need)
m.add(m.sum(x) + m.sum(y) >= 1)
""",
    "pulp: a dict of rows": """
import pulp
m = pulp.LpProblem("m")
x = pulp.LpVariable.dicts("x", towns, 0)
m += pulp.lpSum(x)
m.extend({t: x[t] >= need[t] for t in towns})
""",
    "pyomo: a range whose end is no member": """
import pyomo.environ as pyo
m = pyo.ConcreteModel()
m.half, m.few = pyo.RangeSet(n / 2), pyo.RangeSet(0, 2.5)
reach, share = 2.5, 0.5
m.near, m.some = pyo.RangeSet(reach), pyo.RangeSet(share * n)
m.x = pyo.Var(m.half)
m.d = pyo.Constraint(expr=m.x[1] <= len(m.near) + 2 * len(m.some))
m.c = pyo.Constraint(expr=pyo.summation(m.x) + m.x[m.half.last()] >= len(m.half) + len(m.few))
""",
    "pyomo: a slice of all": """
import pyomo.environ as pyo
m = pyo.ConcreteModel()
m.x = pyo.Var(range(n))
m.y = pyo.Var()
m.c = pyo.Constraint(expr=sum(m.x[:]) >= m.y)
""",
    "docplex: dicts and batches": """
from docplex.mp.model import Model
m = Model()
x = m.binary_var_matrix(range(n), range(k), name="x")
flow = m.continuous_var_dict(arcs, ub=room)
m.add_constraints(m.sum(x[i, j] for j in range(k)) == 1 for i in range(n))
m.add_constraints(flow[i, j] <= w[i] * x[j, 0] for i, j in arcs)
m.maximize(m.sum(v[i] * flow[i, j] for i, j in arcs))
""",
    "pyomo: rules, decorators and Skip": """
import pyomo.environ as pyo
m = pyo.ConcreteModel()
m.T = pyo.RangeSet(n)
m.x = pyo.Var(m.T, within=pyo.NonNegativeIntegers, bounds=lambda m, t: (1, w[t - 1] + 1))
m.s = pyo.Var(m.T)

def balance(m, t):
    if t == m.T.first():
        return pyo.Constraint.Skip
    return m.s[t] == m.s[t - 1] + m.x[t] - v[t - 1]

m.balance = pyo.Constraint(m.T, rule=balance)

@m.Constraint(m.T)
def band(m, t):
    return (-2, m.s[t] + m.x[t], room)

m.cost = pyo.Objective(expr=sum(t * m.x[t] + m.s[t] for t in m.T))
""",
    "pyomo: rows that are assigned, and a range as a domain": """
import pyomo.environ as pyo
m = pyo.ConcreteModel()
m.spare = pyo.RangeSet(k)
m.del_component("spare")
m.x = pyo.Var(range(n), domain=lambda m, i: pyo.RangeSet(i, i + w[i]))
m.top = pyo.Constraint(range(n), ["low", "high"])
for i in range(1, n):
    m.top[i, "low"] = m.x[i] - m.x[i - 1] >= v[i]
    m.top[i, "high"] = m.x[i] + m.x[0] <= room
m.cost = pyo.Objective(expr=sum(m.x[i] for i in range(n)))
""",
    "pyomo: sets, parameters and lists": """
from pyomo.environ import *
m = ConcreteModel()
m.towns = Set(initialize=towns)
m.arcs = Set(initialize=arcs, dimen=2)
m.need = Param(m.towns, initialize=need)
m.send = Var(m.towns, domain=NonNegativeReals)
m.use = Var(m.arcs, domain=Binary)
m.total = Expression(expr=sum(w[i] * m.use[i, j] for i, j in m.arcs))
m.rows = ConstraintList()
for town in m.towns:
    m.rows.add(m.send[town] + m.total.expr >= m.need[town])
for i, j in m.arcs:
    if i == 0:
        m.use[i, j].fix(1)
m.gain = Objective(rule=lambda m: summation(m.need, m.send) - m.total, sense=maximize)
""",
}
