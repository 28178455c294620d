"""Guesses at how the decisions of one model follow from those of another. Any guess is sound."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product
from typing import TypeAlias

from verifier.effort.budget import Budget
from verifier.engines.all_sizes.examples import Example
from verifier.engines.all_sizes.fitting import Fitter, Image
from verifier.engines.all_sizes.matching import stand_ins
from verifier.engines.all_sizes.writing import WrittenImage
from verifier.kernel.certificates import terms as t
from verifier.kernel.certificates.meaning import Meaning
from verifier.kernel.certificates.terms import Point, Poly, Unsupported
from verifier.kernel.certificates.theory import Statement, Theory, as_function
from verifier.model.axes import frame_of
from verifier.model.domains import domain_of, key_length
from verifier.model.model import Model
from verifier.model.nodes import Compare, Declaration, Node
from verifier.model.walk import free_names

Map: TypeAlias = dict[str, Image]
_MOST_COMBINATIONS = 1200


def _axes(decision: Declaration, model: Model) -> list[Node]:
    return [axis.members for axis in frame_of(decision, model).axes]


class Maps:
    """From the solutions of `source` to those of `target`.

    Each direction has its own theory, since a name may be a different decision in each model.
    """

    def __init__(self, source: Model, target: Model) -> None:
        self.theory, self.source, self.target = Theory([source, target]), source, target
        self.ours = self.theory.meaning(source)
        reached = source.reach(source.objective) if source.objective else set()
        self.priced = {d.name for d in source.decisions if d.name in reached}

    def meaning(self, images: Map) -> Meaning:
        functions = {name: image.function for name, image in images.items()}
        return self.theory.meaning(self.target, functions)

    def written(self, images: Map) -> dict[str, WrittenImage]:
        """As a certificate has them."""
        found, theirs = {}, self.theory.meaning(self.target)
        for name, image in images.items():
            binders = self.target.quantities[name].binders
            (case,) = theirs.cases(binders, {}, written_out=False)
            indices = stand_ins(case.indices)
            text = image.text if image.fitted or image.text == name else f"{name} = {image.text}"
            found[name] = WrittenImage(indices, image.function(t.point_of(indices)), text)
        return found

    def as_checked(self, images: Map) -> Meaning:
        """The meaning that the checker will give the target."""
        written = self.written(images).items()
        functions = {name: as_function(each.indices, each.value) for name, each in written}
        return self.theory.meaning(self.target, functions)

    def by_form(self) -> Iterator[Map]:
        """A decision keeps its name, is defined by an equation, or stands for some of ours."""
        kept = self._kept()
        spare = [d for d in self.source.decisions if d.name not in kept]
        rest = [d for d in self.target.decisions if d.name not in kept]
        if len(spare) == len(rest) and all(map(self._have_same_subscripts, spare, rest)):
            yield kept | {b.name: self._sum([a], b) for a, b in zip(spare, rest, strict=True)}
        yield from self._completed(kept, {})

    def unsettled(self) -> list[Declaration]:
        """The decisions of the target that the source does not declare in the same way."""
        ours = {d.name: (_axes(d, self.source), d.conditions) for d in self.source.decisions}
        theirs = self.target.decisions
        return [d for d in theirs if ours.get(d.name) != (_axes(d, self.target), d.conditions)]

    def by_examples(
        self, decisions: Sequence[Declaration], examples: Sequence[Example], budget: Budget
    ) -> Iterator[Map]:
        """Those of the decisions that are linear in ours on the examples. The rest go by form."""
        fitted, theirs = {}, self.theory.meaning(self.target)
        for decision in decisions:
            budget.check()
            images = Fitter(decision, theirs, self.ours).images(examples)
            if images and images[0].text != decision.name:
                fitted[decision.name] = images
        if fitted:
            kept = {name: image for name, image in self._kept().items() if name not in fitted}
            yield from self._completed(kept, fitted)

    def identities(self, images: Map, examples: Sequence[Example]) -> Iterator[Statement]:
        """What our objective's decisions seem to be in terms of theirs, if they lack them."""
        back = [each.reversed() for each in examples]
        for decision in self.source.decisions:
            if decision.name in self.priced and decision.name not in images:
                fitter = Fitter(decision, self.ours, self.as_checked(images))
                for image in fitter.images(back, quotients=False)[:1]:
                    (case,) = self.ours.cases(decision.binders, {}, written_out=False)
                    holds = t.equal(
                        self.ours.function(decision)(case.key), image.function(case.key)
                    )
                    formula = t.forall(case.indices, case.guard, holds)
                    yield Statement(f"the identity {image.text}", formula)

    def _kept(self) -> Map:
        ours = {d.name: d for d in self.source.decisions}
        return {
            d.name: self._sum([ours[d.name]], d)
            for d in self.target.decisions
            if d.name in ours and self._have_same_subscripts(ours[d.name], d)
        }

    def _completed(self, kept: Map, fitted: Mapping[str, Sequence[Image]]) -> Iterator[Map]:
        spare = [d for d in self.source.decisions if d.name not in kept]
        rest = [d for d in self.target.decisions if d.name not in kept]
        options = [fitted.get(d.name) or self._options(d, spare) for d in rest]
        for chosen in islice(product(*options), _MOST_COMBINATIONS):
            pairs = list(zip(rest, chosen, strict=True))
            images = kept | {d.name: each for d, each in pairs if isinstance(each, Image)}
            texts = [image.text for image in images.values() if image.text != "0"]
            rows = {d.name: each for d, each in pairs if isinstance(each, Declaration)}
            if len(set(texts)) == len(texts) and self._define(rows, images):
                yield images

    def _options(
        self, decision: Declaration, spare: list[Declaration]
    ) -> list[Image | Declaration]:
        alike = [d for d in spare if self._have_same_subscripts(d, decision)]
        domain = domain_of(decision, self.target)
        alike.sort(key=lambda d: domain_of(d, self.source) != domain)
        options: list[Image | Declaration] = [self._sum([d], decision) for d in alike]
        options += [row for row in self.target.constraints if self._may_define(row, decision)]
        if len(alike) > 1:
            options.append(self._sum(alike, decision))
        return [*options, self._sum([], decision)] if options else []

    def _have_same_subscripts(self, ours: Declaration, theirs: Declaration) -> bool:
        return key_length(ours.binders, self.source) == key_length(theirs.binders, self.target)

    def _sum(self, decisions: list[Declaration], like: Declaration) -> Image:
        images = [self._aligned(decision, like) for decision in decisions]
        text = " + ".join(image.text for image in images) or "0"
        return Image(text, lambda key: t.added(image.function(key) for image in images))

    def _aligned(self, decision: Declaration, like: Declaration) -> Image:
        """With its subscripts in another order, if their sets ask for that."""
        ours, theirs = _axes(decision, self.source), _axes(like, self.target)
        function = self.ours.function(decision)
        if ours == theirs or set(ours) != set(theirs) or len(set(ours)) != len(theirs):
            return Image(decision.name, function)
        order = [theirs.index(members) for members in ours]
        text = f"{decision.name} transposed"
        return Image(text, lambda key: function(tuple(key[place] for place in order)))

    def _may_define(self, row: Declaration, decision: Declaration) -> bool:
        return (
            isinstance(row.body, Compare)
            and row.body.op == "="
            and decision.name in free_names(row.body)
            and key_length(row.binders, self.target) == key_length(decision.binders, self.target)
        )

    def _define(self, rows: dict[str, Declaration], images: Map) -> bool:
        """Add images for the decisions of `rows`, each after those that its row needs."""
        decisions, waiting = {d.name for d in self.target.decisions}, dict(rows)
        while waiting:
            ready = [
                name
                for name, row in waiting.items()
                if (self.target.reach(row) & decisions) - images.keys() == {name}
            ]
            if not ready:
                return False
            for name in ready:
                images[name] = self._solved_for(name, waiting.pop(name), dict(images))
        return True

    def _solved_for(self, name: str, row: Declaration, images: Map) -> Image:
        def excess(key: Point, value: Poly) -> Poly:
            def only_here(other: Point) -> Poly:
                if other != key:
                    raise Unsupported(f"{row.name} does not define {name}")
                return value

            assert isinstance(row.body, Compare)
            theirs = self.meaning(images | {name: Image("", only_here)})
            env = theirs.bound(row.binders, key, {}).env
            return theirs.number(row.body.left, env) - theirs.number(row.body.right, env)

        def function(key: Point) -> Poly:
            rest = excess(key, t.ZERO)
            if not (slope := (excess(key, t.ONE) - rest).constant):
                raise Unsupported(f"{row.name} does not define {name}")
            return rest * t.constant(-1 / Fraction(slope))

        return Image(f"what {row.name} defines", function)
