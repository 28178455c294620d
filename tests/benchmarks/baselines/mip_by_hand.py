"""Baseline: the fixed model 3, written directly in python-mip."""

from itertools import permutations, product

from mip import BINARY, CBC, INTEGER, Model, OptimizationStatus, minimize, xsum

W = ("H", "R")


def build(instance, published_15):
    """The fixed model 3 for this instance, with (15) as published if so asked."""
    tasks = range(1, instance["I"] + 1)
    stations = range(1, instance["J"] + 1)
    P, TC = instance["P"], float(instance["TC"])
    t = {(i, w): float(instance["t"][i][w]) for i, w in product(tasks, W)}

    m = Model(solver_name=CBC)
    m.verbose = 0
    m.max_mip_gap = 0
    m.threads = 1
    N = m.add_var(var_type=INTEGER)
    x = {key: m.add_var(var_type=BINARY) for key in product(tasks, stations, W)}
    u = {key: m.add_var(var_type=BINARY) for key in product(stations, W)}
    y = {key: m.add_var(var_type=BINARY) for key in product(tasks, tasks)}
    s = {i: m.add_var() for i in tasks}
    e = {i: m.add_var() for i in tasks}
    at = {(i, j): xsum(x[i, j, w] for w in W) for i, j in product(tasks, stations)}
    m.objective = minimize(N)

    for i in tasks:
        m += xsum(at[i, j] for j in stations) == 1  # (2)
        m += y[i, i] == 0  # (13)
        m += e[i] >= 0  # (16a)
        m += s[i] >= 0  # (16b)
        m += e[i] == s[i] + xsum(t[i, w] * x[i, j, w] for j, w in product(stations, W))  # (17)
        m += e[i] <= TC  # (18)
        for k in P[i]:
            m += xsum(j * (at[i, j] - at[k, j]) for j in stations) >= 0  # (3)
            for j in stations:
                m += s[i] >= e[k] - TC * (2 - at[i, j] - at[k, j])  # (19)
    for j in stations:
        for w in W:
            for i in instance["NA"][w]:
                m += x[i, j, w] == 0  # (7)
            count = xsum(x[i, j, w] for i in tasks)
            m += count <= len(tasks) * u[j, w]  # (9)
            m += count >= u[j, w]  # (10)
        m += xsum(u[j, w] for w in W) >= 1  # (12)
    m += xsum(u[j, "H"] for j in stations) == N  # (11)
    for i, k in permutations(tasks, 2):
        if k in P[i] or i in P[k]:
            continue
        m += y[i, k] + y[k, i] == 1  # (14)
        for j in stations:
            if published_15:
                ahead = xsum(at[i, j] + at[k, j1] for j1 in range(1, j))
            else:
                ahead = xsum(at[i, j1] for j1 in range(1, j)) + at[k, j]
            m += y[i, k] >= ahead - 1  # (15)
            for w in W:
                m += s[k] >= e[i] - TC * (3 - y[i, k] - x[i, j, w] - x[k, j, w])  # (20)
            m += s[k] >= s[i] - TC * (3 - y[i, k] - at[i, j] - at[k, j])  # (21)
    return m


def optimum(instance, published_15):
    """The least number of humans, or None if the model is infeasible."""
    m = build(instance, published_15)
    status = m.optimize()
    if status == OptimizationStatus.OPTIMAL:
        return round(m.objective_value)
    if status in (OptimizationStatus.INFEASIBLE, OptimizationStatus.INT_INFEASIBLE):
        return None
    raise RuntimeError(f"CBC ended with status {status.name}")
