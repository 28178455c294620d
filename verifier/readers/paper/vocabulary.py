"""Whether letters side by side are one name or a product."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import dropwhile, pairwise, takewhile, zip_longest

from verifier.readers.paper.signs import Sign, without_scripts, words

# In a subscript or superscript these tell symbols apart, and are not indices.
LABELS = words(
    """max min out off up down all tot total init start end fix var avg opt low high ub lb UB LB
    new old dis cap cost ref on"""
)
USUAL_INDICES = frozenset("ijkt")
_LONGEST_PATTERN = 16  # signs before `in`


@dataclass
class Vocabulary:
    """`names` stand alone somewhere, or head an entry of a notation list. `in_scripts` are the
    letters of short subscripts. `numbered` are the indices that are spelt like `i2`, and
    `words_above` the runs in superscripts that are not indices.
    """

    names: set[str] = field(default_factory=set)
    in_scripts: set[str] = field(default_factory=set)
    numbered: set[str] = field(default_factory=set)
    words_above: set[str] = field(default_factory=set)
    indices: set[str] = field(default_factory=lambda: set(USUAL_INDICES))  # bound somewhere
    operands: set[str] = field(default_factory=set)  # the letters that are more than an index
    long_indices: set[str] = field(default_factory=set)  # such as the `ps` of `x_{ps,t}`
    has_lone_delta: bool = False  # if not, `Delta t` is one name

    def learn(self, formulas: Sequence[Sequence[Sign]], heads: Iterable[Sequence[Sign]]) -> None:
        self.words_above.update(_words_above(formulas))
        for signs in formulas:
            self.numbered.update(_numbered_indices(signs))
            self.indices.update(_bound_letters(signs))
            self.operands.update(_operands(signs))
            self.names.update(_given_a_domain(signs))
            self.has_lone_delta |= any(
                sign.text == "Delta" and not (after and (is_letters(after) or after.text in "_^"))
                for sign, after in zip_longest(signs, signs[1:])
            )
            for before, sign in zip((None, *signs), signs, strict=False):
                if sign.kind == "run" and len(sign.text) == 1:
                    self.names.add(sign.text)
                    self.in_scripts.add(sign.text)
                elif sign.kind == "run" and len(sign.text) == 2 and before and before.text == "{":
                    self.in_scripts.update(sign.text)
        self.long_indices = {run for signs in formulas for run in self._long_indices(signs)}
        self.names |= self.long_indices
        for first, *rest in filter(None, heads):
            if first.kind == "run":
                digits = rest.pop(0).text if rest and rest[0].kind == "number" else ""
                if not rest or rest[0].text in ("_", "^", "(", ":", "in", ","):
                    self.names.add(first.text + digits)

    def _long_indices(self, signs: Sequence[Sign]) -> Iterator[str]:
        """Bound runs that commas set apart in a subscript, and that are no pair of indices."""
        for below, _ in _scripts(signs):
            for run in below if below[1:] else ():
                if len(run) > 1 and run in self.indices and run.islower():
                    if set(run) - self.indices or set(run).intersection(below):
                        yield run

    def factors(self, run: str) -> list[str]:
        if run in self.names or len(run) == 1:
            return [run]
        if run[-1] in self.indices - self.operands:  # `ut_i`, where t is only ever an index
            return [run]
        for cut in range(len(run) - 1, 0, -1):
            left, right = run[:cut], run[cut:]
            if left in self.names and right in self.names and not (run.isupper() and len(run) == 2):
                return [left, right]
        if len(run) == 2 and not run.isupper() and run[1] in self.names:
            return list(run)
        return [run]

    def is_label(self, run: str, letters: set[str]) -> bool:
        """Whether a run in a subscript is a word. `letters` stand alone in the same formula."""
        if run in LABELS:
            return True
        if len(letters.intersection(run)) == len(run):
            return False
        spelt = len(run) > 3 and sum(letter in "aeou" for letter in run) > 0
        return len(run) > 2 and (spelt or len(set(run) - self.in_scripts - USUAL_INDICES) > 0)


def is_letters(sign: Sign) -> bool:
    return sign.kind in ("run", "name") and sign.gap < 2


def _words_above(formulas: Sequence[Sequence[Sign]]) -> Iterator[str]:
    """The `srv` of `Q^{srv}_t` has a letter that is an index nowhere, and the `wm` of `q^{wm}_{wt}`
    would repeat a subscript wherever it stands. No formula binds all three letters of `C^{inv}`.
    """
    indices, bound_somewhere = set(USUAL_INDICES), set[str]()
    repeats: dict[str, list[bool]] = defaultdict(list)
    for signs in formulas:
        indices.update(_quantified_letters(signs))
        at_hand = USUAL_INDICES.union(sign.text for sign in signs if len(sign.text) == 1)
        for below, above in _scripts(signs):
            letters = {letter for run in below if len(run) <= 2 for letter in run}
            indices |= letters
            indices.update(*(run for run in below if USUAL_INDICES.intersection(run[:2])))
            for run in above:
                repeats[run].append(bool(letters.intersection(run)))
            bound_somewhere.update(filter(at_hand.issuperset, above))
    for run, found in repeats.items():
        is_foreign = run.islower() and not indices.issuperset(run)
        is_foreign |= len(run) > 2 and run not in bound_somewhere
        if len(run) > 1 and (run.isupper() or is_foreign or (len(found) > 1 and all(found))):
            yield run


def _quantified_letters(signs: Sequence[Sign]) -> Iterator[str]:
    """Those that are bound, and all others after a `forall`."""
    yield from _bound_letters(signs)
    quantifier = dropwhile(lambda sign: sign.text != "forall", signs)
    yield from (sign.text for sign in quantifier if sign.kind == "run")


def _bound_letters(signs: Sequence[Sign]) -> Iterator[str]:
    """Those next after a `forall`, and before an `in` or `= 1`."""
    for at, sign in enumerate(signs):
        after = [following.text for following in signs[at + 1 : at + 3]]
        is_first = at > 0 and signs[at - 1].text == "forall"
        is_first |= [s.text for s in signs[max(at - 3, 0) : at]] == ["sum", "_", "{"]
        if sign.kind == "run" and (is_first or after[:1] == ["in"] or after == ["=", "1"]):
            yield sign.text


def _operands(signs: Sequence[Sign]) -> Iterator[str]:
    """Single letters with a script, and those that stand in the body of a formula."""
    yield from (s.text for s, after in pairwise(signs) if after.text in ("_", "^", "("))
    body = list(takewhile(lambda sign: sign.text != "forall", without_scripts(signs)))
    if any(sign.text in ("<=", ">=") for sign in body):
        yield from (sign.text for sign in body)


def _given_a_domain(signs: Sequence[Sign]) -> Iterator[str]:
    """The `xb` of `xb_j >= 0` and of `y_j, xb_j in {0, 1}`. No product is given a domain."""
    runs: list[str] = []
    outermost = list(without_scripts(signs))
    for at, sign in enumerate(outermost):
        before = outermost[at - 1].text if at else ","
        if sign.kind in ("run", "name") and before == ",":
            runs.append(sign.text)
        elif sign.text != ",":
            values = outermost[at + 1].text if outermost[at + 1 :] else ""
            is_set = sign.text == "in" and (values in ("\\{", "[") or values.startswith("set "))
            has_scripts = any(s.text == "_" for s in signs)
            if has_scripts and (is_set or (sign.text, values) == (">=", "0")):
                yield from runs
            return


def _scripts(signs: Sequence[Sign]) -> Iterator[tuple[list[str], list[str]]]:
    """For each symbol or sum with scripts, the runs directly below it and directly above it."""
    runs: dict[str, list[str]] = {"_": [], "^": []}
    side, depth = "", 0
    for sign in signs:
        if depth or (side and sign.text == "{"):
            depth += (sign.text == "{") - (sign.text == "}")
            runs[side] += [sign.text] if sign.kind == "run" and depth == 1 else []
            side = side if depth else ""
        elif sign.text in runs:
            side = sign.text
        elif runs["_"] or runs["^"]:
            yield runs["_"], runs["^"]
            runs = {"_": [], "^": []}
    yield runs["_"], runs["^"]


def _numbered_indices(signs: Sequence[Sign]) -> Iterator[str]:
    """The `i2` of `i2 in I` and of `(i, i2) in A`."""
    for end in (
        at for at, sign in enumerate(signs) if (sign.kind, sign.text) == ("operator", "in")
    ):
        for at in range(end - 1, max(end - _LONGEST_PATTERN, 0), -1):
            sign, before = signs[at], signs[at - 1]
            if sign.kind == "number":
                if (before.kind, len(before.text), before.span.end) != ("run", 1, sign.span.start):
                    break
                yield before.text + sign.text
            elif sign.kind != "run" and sign.text not in (",", ")"):
                break
