"""All data of one shape (`Space`), and all values of a model's decisions on it (`Side`)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from itertools import product as combinations

from verifier.effort import meter
from verifier.kernel.admit import inputs_in_order, restricted_to_all
from verifier.kernel.evaluate import Evaluator
from verifier.model.domains import Domain, dimension, domain_of, is_finite
from verifier.model.model import Model
from verifier.model.nodes import PROPERTIES, Call, Declaration, Ref
from verifier.model.values import (
    Atom,
    Data,
    Key,
    Members,
    Number,
    Value,
    as_key,
    as_member,
    is_number,
    tidy,
)
from verifier.model.walk import digest, fingerprint
from verifier.solvers.smt import values as ops
from verifier.solvers.smt.script import Need, Script
from verifier.solvers.smt.symbolic import Env, Symbolic
from verifier.solvers.smt.terms import (
    Amount,
    Guard,
    Poly,
    Truth,
    all_of,
    implies,
    is_whole_number,
    negate,
    product,
)
from verifier.solvers.smt.values import Choice, Maybe, amount, is_known

Assignment = Mapping[str, Value]  # by symbol; one that is missing is 0 or false
_MOST_KEPT = 5000
# Rows that leave no other trace in a script. The variants of one model share most.
_ROWS: dict[object, dict[Key, Truth]] = {}
_UNARY = 8  # an integer input with at most this many values becomes Booleans


@dataclass(frozen=True)
class Shape:
    """The part of the data that is concrete in a search.

    `members` are those of the abstract sets, and `caps` the largest values of the other integer
    inputs that ranges depend on. `words` are the values tried for a symbolic input.
    """

    sizes: dict[str, Number] = field(default_factory=dict)
    members: dict[str, tuple[Atom, ...]] = field(default_factory=dict)
    caps: dict[str, int] = field(default_factory=dict)
    words: tuple[Atom, ...] = (1,)


@meter.at_reset
def forget_rows() -> None:
    _ROWS.clear()


def lifted(value: Value) -> Value:
    return Maybe.of(value) if isinstance(value, Members) else value


def read(value: Value, assignment: Assignment) -> Value:
    """The concrete value of an input or a decision."""
    if isinstance(value, Poly):
        total: Number = 0
        for (guard, terms), factor in value.items():
            if all(assignment.get(name) for name in guard):
                total += factor * (assignment.get(terms[0], 0) if terms else 1)
        return tidy(total)
    if isinstance(value, Maybe | Choice):
        taken = [m for m, guard in value.items() if all(assignment.get(name) for name in guard)]
        return Members.of(taken) if isinstance(value, Maybe) else taken[0] if taken else 0
    return value


class Space:
    """Inputs are matched by name, and pass the conditions and checks of all the models.

    `pinned` inputs are concrete, and come from an instance that the models admit.
    """

    def __init__(
        self, models: Sequence[Model], shape: Shape, pinned: Data | None = None, plain: bool = False
    ) -> None:
        self.models, self.shape, self.script = models, shape, Script(plain)
        self.inputs = inputs_in_order(*models)
        self.tables: Data = {declaration.name: {} for declaration in self.inputs}
        self.pinned = pinned or {}
        self.left_out = False  # a claim about it had no value on some solution
        for name, table in self.pinned.items():
            self.tables[name] = {key: lifted(value) for key, value in table.items()}
        if pinned is not None and all(d.name in pinned for d in self.inputs):
            return
        done: list[object] = []
        for model in models:
            rules = [d for d in model.of_kind("local", "check") if d.name not in model.varying]
            if (model.inputs, rules) in done:
                continue
            done.append((model.inputs, rules))
            view = Symbolic(model, self.script, self.tables)
            for declaration in inputs_in_order(model):
                if declaration.name not in self.pinned:
                    self._input(view, declaration)
            for position, rule in enumerate(rules):
                self._rule(view, rule, f"{len(done)}.{position}")
        self.script.needs.clear()  # data on which a declaration or check has no value is not valid

    def _input(self, view: Symbolic, declaration: Declaration) -> None:
        domain, table = domain_of(declaration, view.model), self.tables[declaration.name]
        for key, (env, guard) in view.keys(declaration).items():
            if key not in table:
                table[key] = self._fresh(view, declaration, domain, key, env, guard)
            value = table[key]
            self.script.assume(implies(guard, obeys(view, domain, value, env, guard)))
            if not guard and isinstance(value, Poly) and value.has_terms:
                lows = [view.value(low, env, guard) for low in domain.side(">=", ">")]
                if any(is_number(low) and low >= 0 for low in lows):
                    self.script.nonnegative.update(*(terms for _, terms in value))

    def _fresh(
        self,
        view: Symbolic,
        declaration: Declaration,
        domain: Domain,
        key: Key,
        env: Env,
        guard: Guard,
    ) -> Value:
        name, script = declaration.name, self.script

        def flag(member: Value) -> Guard:
            return (script.boolean(script.symbol("d", name, key + as_key(member))),)

        if name in self.shape.members:
            length = dimension(Ref(name), view.model) or 1
            if length == 1 and not key:
                return Maybe.of(self.shape.members[name])
            tuples = map(as_member, combinations(self.shape.members[name], repeat=length))
            return Maybe((member, flag(member)) for member in tuples)
        if name in self.shape.sizes:
            return self.shape.sizes[name]
        finite = [values for values in domain.among if is_finite(values, view.model)]
        if declaration.is_set or finite or domain.symbolic:
            possible = view.members(finite[0], env, guard) if finite else self.shape.words
            flags = {member: flag(member) for member in possible}
            if declaration.is_set:
                return Maybe(flags)
            script.assume(
                implies(guard, script.compare("=", ops.total((1, f) for f in flags.values()), 1))
            )
            return Choice(flags)
        lows, highs = (
            [b for bound in domain.side(*side) if is_number(b := view.value(bound, env, guard))]
            for side in ((">=", ">", "="), ("<=", "<", "="))
        )
        capped = name in self.shape.caps
        if capped and domain.integer and lows:
            highs.append(max(self.shape.caps[name], *lows))
        if domain.integer and lows and highs and (capped or min(highs) - max(lows) < _UNARY):
            low, high = math.ceil(max(lows)), math.floor(min(highs))
            steps = [flag(level) for level in range(low + 1, high + 1)]  # "at least this level"
            for lower, higher in pairwise(steps):
                script.assume(implies(higher, lower[0]))
            return ops.total([(low, ()), *((1, step) for step in steps)])
        return script.number(script.symbol("d", name, key), domain.integer)

    def _rule(self, view: Symbolic, declaration: Declaration, name: str) -> None:
        domain = domain_of(declaration, view.model)
        match declaration.kind, declaration.body:
            case "check", Call("acyclic", (arcs,)) if not declaration.binders:
                self.script.assume(ops.ranked(self.script, view.members(arcs, {}, ()), name))
            case "check", _:
                for _, env, guard in view.each(declaration.binders, {}, ()):
                    self.script.assume(implies(guard, view.truth(declaration.formula, env, guard)))
            case _ if domain.integer or domain.bounds or domain.among:
                for key, (env, guard) in view.keys(declaration).items():
                    with view.collecting() as needs:  # without a value, it breaks no condition
                        value = view.local(declaration, key, guard)
                        obeyed = obeys(view, domain, value, env, guard)
                    self.script.assume(implies([*guard, *(n.truth for n in needs)], obeyed))

    def data(self, assignment: Assignment) -> Data:
        """The instance that a solver's assignment stands for."""
        everything = {
            name: {key: read(value, assignment) for key, value in table.items()}
            for name, table in self.tables.items()
        }
        return restricted_to_all(self.models, everything)

    def symbolic(self) -> Iterator[tuple[Declaration, Key, Value]]:
        """The input values that a solver chooses."""
        for declaration in self.inputs:
            for key, value in self.tables[declaration.name].items():
                if not is_known(value) and (not isinstance(value, Maybe) or any(value.values())):
                    yield declaration, key, value


def obeys(view: Symbolic, domain: Domain, value: Value, env: Env, path: Guard) -> Truth:
    """That a value meets the conditions of its declaration."""
    if isinstance(value, Maybe):
        return all_of(
            implies(guard, view.contains(universe, member, env, path))
            for universe in domain.among
            for member, guard in value.items()
        )
    tests = [
        ops.ordered(view.script, op, value, view.value(b, env, path)) for op, b in domain.bounds
    ]
    tests += [view.contains(values, value, env, path) for values in domain.among]
    return all_of([*tests, not domain.integer or is_whole_number(amount(value))])


class Side(Symbolic):
    """One model on a space. Decisions take their values from `given` where it has them."""

    def __init__(
        self, space: Space, model: Model, prefix: str = "a", given: Data | None = None
    ) -> None:
        super().__init__(model, space.script, dict(space.tables))
        self.space = space
        self.bounds: list[Truth] = []
        self.claim_needs: dict[Declaration, list[Need]] = {}
        self.variables: dict[str, dict[Key, str]] = {}
        for decision in model.decisions:
            name, domain = decision.name, domain_of(decision, model)
            table = self.tables[name] = dict((given or {}).get(name, {}))
            self.variables[name] = {}
            sort = "Bool" if domain.binary else "Int" if domain.integer else "Real"
            for key, (env, guard) in self.keys(decision).items():
                if key not in table:
                    variable = self.variables[name][key] = self.script.variable(
                        prefix, name, key, sort
                    )
                    if domain.binary:
                        table[key] = Poly({((self.script.boolean(variable),), ()): 1})
                    else:
                        table[key] = self.script.number(variable, domain.integer)
                self.bounds.append(implies(guard, obeys(self, domain, table[key], env, guard)))

    def rows(self, statement: Declaration) -> dict[Key, Truth]:
        """For each row that may exist: that it holds if it does.

        What a claim needs to have a value goes to `claim_needs`, so that it narrows nothing else.
        """
        script, identity = self.script, self.signature and (self.signature, fingerprint(statement))
        if identity in _ROWS:
            return _ROWS[identity]
        before = script.assumptions
        with self.collecting() as needs:
            rows = {
                key: implies(guard, self.truth(statement.formula, env, guard))
                for key, env, guard in self.each(statement.binders, {}, ())
            }
        if statement.kind not in PROPERTIES:
            for need in needs:
                script.require(need)
        elif needs:
            self.claim_needs[statement] = needs
        alone = (
            script.assumptions == before
            and not needs
            and not script.nonlinear
            and "|k." not in "".join(map(str, rows.values()))
        )
        if identity and alone and len(rows) <= _MOST_KEPT:
            if len(_ROWS) > _MOST_KEPT:
                forget_rows()
            _ROWS[identity] = rows
        return rows

    @cached_property
    def signature(self) -> str:
        """All that the rows of a statement depend on.

        Sampled data does not come again, so it has none.
        """
        if self.space.pinned:
            return ""
        script, declared = self.script, list(map(fingerprint, self.model.quantities.values()))
        integers = [name for name, sort in script.sorts.items() if sort == "Int"]
        return digest(
            repr((declared, self.tables, integers, sorted(script.nonnegative), script.plain))
        )

    def feasible(self) -> list[Truth]:
        rows = (
            row for constraint in self.model.constraints for row in self.rows(constraint).values()
        )
        return [truth for truth in dict.fromkeys([*self.bounds, *rows]) if truth is not True]

    def violated(self, statement: Declaration) -> Truth:
        """That the statement has a value, and is false."""
        return all_of([negate(all_of(self.rows(statement).values())), self.has_value(statement)])

    def has_value(self, claim: Declaration) -> Truth:
        """After its `rows` were made."""
        return all_of(need.truth for need in self.claim_needs.get(claim, ()))

    def cost(self) -> Amount:
        """The objective, as one to minimise."""
        objective = self.model.objective
        return product(
            self.model.sign, amount(self.value(objective.formula, {}, ())) if objective else 0
        )

    def solution(self, assignment: Assignment, data: Data) -> Data:
        evaluator = Evaluator(self.model, data)
        return {
            d.name: {key: read(self.tables[d.name][key], assignment) for key in evaluator.keys(d)}
            for d in self.model.decisions
        }
