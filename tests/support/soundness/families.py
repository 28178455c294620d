"""Seeded cases of a family of formulations, which is given by the ways to write each part."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace

from tests.support.soundness.formulation import Formulation
from tests.support.soundness.generate import Case
from tests.support.soundness.models import Claim


@dataclass(frozen=True)
class Part:
    """The `rewrites` are meant to give one optimum, and the `slips` another.

    The judge is not told which is which, so a slip without an effect does no harm.
    """

    rewrites: tuple[str, ...]
    slips: tuple[str, ...]


@dataclass(frozen=True)
class Family:
    """`build` and `claims` take the choice for each trait and part, and a constant from 3 to 5.

    Both models of a pair have the same `traits`.
    """

    traits: dict[str, tuple]
    parts: dict[str, Part]
    build: Callable[[dict, int], Formulation]
    claims: Callable[[dict, int], list[tuple]]
    max_sizes: tuple[int, ...]

    def case_for(self, seed):
        """One case in twenty has the default options."""
        draw = random.Random(seed)
        late = draw.randint(3, 5)
        chosen = {name: draw.choice(values) for name, values in self.traits.items()}
        chosen |= {name: draw.choice(part.rewrites) for name, part in self.parts.items()}
        command = draw.choice(("compare", "compare", "verify"))
        if command == "compare":
            other = draw.choice((self._slipped, self._slipped, self._rewritten))(chosen, draw)
            models = [self.build(chosen, late), _respelled(self.build(other, late), draw)]
            draw.shuffle(models)
        else:
            chosen = self._slipped(chosen, draw) if draw.random() < 0.5 else chosen
            drawn = draw.sample(self.claims(chosen, late), 2)
            claims = tuple(Claim(f"goal{at}", *parts) for at, parts in enumerate(drawn, 1))
            models = [replace(self.build(chosen, late), claims=claims)]
        is_wide = seed % 20 == 0
        return Case(
            seed,
            command,
            draw.choice(("mathprog", "mathprog", "symplex")),
            tuple(models),
            (late,),
            None if is_wide else draw.choice(self.max_sizes),
            "auto" if is_wide else draw.choice(("auto", "smt")),
        )

    def _slipped(self, chosen, draw):
        slips = [(name, slip) for name, part in self.parts.items() for slip in part.slips]
        return chosen | dict([draw.choice(slips)])

    def _rewritten(self, chosen, draw):
        others = [(n, r) for n, part in self.parts.items() for r in part.rewrites if r != chosen[n]]
        return chosen | dict([draw.choice(others)])


def _respelled(model, draw):
    rows = [r.scaled(draw.choice((2, -1))) if draw.random() < 0.2 else r for r in model.rows]
    return replace(model, rows=tuple(draw.sample(rows, len(rows))))
