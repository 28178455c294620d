"""Proofs for all sizes and all data.

`meaning` turns the tree into `terms` in which sizes are unknowns. `search` adds instances of the
`rules` until z3 finds a contradiction among formulas that have no quantifier. It may choose any
instances, as long as each witness is new. `claims` and `optimum` set the goals.

For optima, `guesses` picks among the `maps` between the decisions, some of which `fitting` finds in
small `examples`. No guess and no `screening` is trusted. Only `least` adds to what may be assumed.
"""
