"""Checking a proof for all sizes, with no solver.

Read in this order:

- `checker`: what a certificate must show, for claims and for equal optima.
- `steps`: how one lemma is derived, by a linear combination, by cases, or by one of the `rules`.
- `rules` and `least`: the mathematics, each rule with its side conditions. `finite` is one of them.
- `reading`: from the stored text to terms, which refuses any term that has no meaning.

They rest on `terms`, the algebra of sums, and on `meaning` and `theory`, which say what the
statements of a model are as terms. Nothing here searches, and no search is trusted.
"""
