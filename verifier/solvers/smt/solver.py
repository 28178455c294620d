"""z3 behind text. No other module imports it."""

import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import z3

from verifier.effort import meter
from verifier.effort.budget import Budget, OutOfTime
from verifier.model import limits
from verifier.model.findings import Inconclusive
from verifier.model.values import Value, tidy
from verifier.solvers.smt.script import NeedsValues, Script
from verifier.solvers.smt.terms import Poly, Prop, Truth, numeral, render, text_of

_NONLINEAR_EFFORT = 300_000  # z3's resource units
_NONLINEAR_SECONDS = 15.0  # a safety net, since z3 does not count all its work on such terms
_NO_LIMIT = 2**32 - 1
_FLAT = r"(?:[^()]|\((?:[^()]|\([^()]*\))*\))"  # a character, or brackets at most two deep
_GUARDED = re.compile(rf"\(ite {_FLAT}*? 0(?:\.0)?\)")
_context: list[Any] = []
_counted = [0]  # of the resources that the context has used
_satisfiable: dict[tuple[Truth, ...], bool] = {}


class GaveUp(Inconclusive):
    """z3 spent the effort that it was allowed."""


@dataclass
class Rounds:
    """The rounds that are left to a loop of searches."""

    left: int

    def spend(self) -> None:
        self.left -= 1
        if self.left < 0:
            raise GaveUp("the refinement took too many rounds")


@meter.at_reset
def start_afresh() -> None:
    """What z3 answers depends on the terms that it has seen, so each job starts without any."""
    _context.clear()
    _satisfiable.clear()


def facts_can_hold(script: Script, budget: Budget, effort: int) -> bool:
    """The searches of one job often have the same facts, and z3 is asked once."""
    whole = (name for name, sort in script.sorts.items() if sort == "Int" and name[:3] == "|d.")
    key = (*script.facts, *map(Prop, whole))
    if key not in _satisfiable:
        _satisfiable[key] = Solver(script, budget).check((), effort)
    return _satisfiable[key]


class Solver:
    """An incremental solver that knows the declarations of a script and, by default, its facts."""

    def __init__(
        self, script: Script, budget: Budget, truths: Iterable[Truth] = (), facts: bool = True
    ) -> None:
        if not _context:
            z3.set_param("memory_max_size", limits.Z3_MEGABYTES)
            _context.append(z3.Context())
            _counted[0] = 0
        self.script, self.budget, self._context = script, budget, _context[0]
        self._parser = z3.ParserContext(self._context)
        self._solver = z3.SimpleSolver(ctx=self._context)
        self._solver.set(ctrl_c=False)
        self._declared = 0
        self._assumed = 0 if facts else sys.maxsize
        self._selectors: dict[Truth, Any] = {}
        self._constants: dict[str, Any] = {}
        self._formulas: dict[Truth, Any] = {}
        self._ites: dict[Truth, dict[str, Any]] = {}
        self.added: list[Truth] = []
        self.add(truths)

    def _parse(self, truths: Iterable[Truth]) -> Any:
        text = f"(assert (and true {' '.join(map(text_of, truths))}))"
        lines, self._declared = self.script.lines[self._declared :], len(self.script.lines)
        text = "".join(lines) + text
        meter.charge(len(text) * meter.Z3_CHARACTER)
        return self._parser.from_string(text)[0]

    def add(self, truths: Iterable[Truth]) -> None:
        wanted = [truth for truth in truths if truth is not True]
        self.added += wanted
        if wanted or len(self.script.facts) > self._assumed:
            facts = list(self.script.facts)[self._assumed :]
            self._assumed += len(facts)
            self._assert(self._parse(facts + wanted))

    def _assert(self, formula: Any) -> None:
        z3.Z3_solver_assert(self._context.ref(), self._solver.solver, formula.as_ast())

    def _selector(self, truth: Truth) -> Any:
        if truth not in self._selectors:
            selector = self._selectors[truth] = z3.Bool(f"?{len(self._selectors)}", self._context)
            formula = self._parse([truth])
            implication = z3.Z3_mk_implies(self._context.ref(), selector.as_ast(), formula.as_ast())
            self._assert(z3.BoolRef(implication, self._context))
        return self._selectors[truth]

    def check(self, assuming: Sequence[Truth] = (), effort: int = 0) -> bool:
        """Whether all that was added can hold together with `assuming`."""
        self.add(())
        selectors = [self._selector(truth).as_ast() for truth in assuming if truth is not True]
        if nonlinear := self.script.nonlinear:
            effort = effort or _NONLINEAR_EFFORT
        array = (z3.Ast * len(selectors))(*selectors)
        try:
            with self._metered(self._solver, effort, _NONLINEAR_SECONDS if nonlinear else math.inf):
                answer = z3.Z3_solver_check_assumptions(
                    self._context.ref(), self._solver.solver, len(array), array
                )
        except z3.Z3Exception:
            if z3.Z3_get_estimated_alloc_size() > limits.Z3_MEGABYTES * 2**19:
                raise MemoryError from None
            raise
        if answer != z3.Z3_L_UNDEF:
            return bool(answer == z3.Z3_L_TRUE)
        self.budget.check()
        if nonlinear:
            raise NeedsValues(set(nonlinear))
        if effort:
            raise GaveUp("z3 gave up")
        reason = self._solver.reason_unknown()
        if reason in ("timeout", "canceled"):
            raise OutOfTime
        raise Inconclusive(f"z3 gave up: {reason}")

    @contextmanager
    def _metered(self, solver: Any, effort: int = 0, seconds: float = math.inf) -> Iterator[None]:
        """The limits are set on the context, since setting them on a solver changes its course."""
        self.budget.check()
        resources = min(self.budget.work_left / meter.Z3_RESOURCE + 2, effort or math.inf)
        milliseconds = min(self.budget.seconds_left, seconds) * 1000 + 1
        for name, limit in (("rlimit", resources), ("timeout", milliseconds)):
            z3.Z3_update_param_value(self._context.ref(), name, str(int(min(limit, _NO_LIMIT))))
        try:
            yield
        finally:
            for name, limit in (("rlimit", 0), ("timeout", _NO_LIMIT)):
                z3.Z3_update_param_value(self._context.ref(), name, str(limit))
        count = max(_resource_count(solver), _counted[0])
        meter.charge(meter.Z3_CALL + (count - _counted[0]) * meter.Z3_RESOURCE)
        _counted[0] = count

    @contextmanager
    def holding(self, truth: Truth, assumptions: Iterable[Truth]) -> Iterator[None]:
        """Add `truth` for a while. Checks in that time may use only the `assumptions`."""
        self.add(())
        for assumption in assumptions:
            self._selector(assumption)
        self._solver.push()
        try:
            self._assert(self._parse([truth]))
            yield
        finally:
            self._solver.pop()

    def core(self, assuming: Sequence[Truth]) -> list[Truth]:
        """After a failed check: those of its assumptions that are to blame, in their order."""
        blamed = {selector.get_id() for selector in self._solver.unsat_core()}
        return [t for t in assuming if t is not True and self._selectors[t].get_id() in blamed]

    def minimal_core(self, assuming: Sequence[Truth], fixed: Sequence[Truth] = ()) -> list[Truth]:
        """After a failed check: a part of `assuming` that fails with `fixed`, and no part of
        which does.
        """
        needed: list[Truth] = []
        rest = self.core(list(dict.fromkeys(assuming)))
        while rest:
            candidate = rest.pop()
            if self.check([*fixed, *needed, *rest]):
                needed.insert(0, candidate)
            else:
                rest = self.core(rest)
        return needed

    def assignment(self) -> dict[str, Value]:
        """After a successful check: the values of the symbols."""
        return self._read(self._solver.model())

    def _read(self, model: Any) -> dict[str, Value]:
        context = self._context.ref()
        values: dict[str, Value] = {}
        for name, sort in self.script.sorts.items():
            term = z3.Z3_model_get_const_interp(context, model.model, self._constant(name)[1])
            if not term:
                continue
            if sort == "Bool":
                values[name] = z3.Z3_get_bool_value(context, term) == z3.Z3_L_TRUE
            elif not z3.Z3_is_numeral_ast(context, term) or z3.Z3_is_algebraic_number(
                context, term
            ):
                raise NeedsValues(set(self.script.nonlinear))
            else:
                values[name] = tidy(Fraction(z3.Z3_get_numeral_string(context, term)))
        return values

    def _constant(self, name: str) -> tuple[Any, Any]:
        if name not in self._constants:
            make = {"Bool": z3.Bool, "Int": z3.Int, "Real": z3.Real}[self.script.sorts[name]]
            constant = make(name[1:-1], self._context)
            self._constants[name] = (
                constant,
                z3.Z3_get_app_decl(self._context.ref(), constant.as_ast()),
            )
        found: tuple[Any, Any] = self._constants[name]
        return found

    def exclude(
        self,
        inner: "Solver",
        formula: Truth,
        tied: Mapping[str, str],
        free: list[str],
        project: bool = True,
    ) -> None:
        """Rule out a region around `inner`'s last assignment in which `formula` can be made true.

        `formula` stays true there with other symbols in place of the `tied` ones, the present
        values for the `free` Booleans, and some values for the other `free` symbols: any that
        will do if `project`, else the present ones.
        """
        model = inner._solver.model()
        if formula not in inner._formulas:
            inner._formulas[formula] = inner._parse([formula])
        pairs = [(inner._constant(old)[0], inner._constant(new)[0]) for old, new in tied.items()]
        constants = [(inner._constant(name)[0], self.script.sorts[name]) for name in free]
        pairs += [(flag, model.eval(flag, True)) for flag, sort in constants if sort == "Bool"]
        region = inner._formulas[formula]
        numbers = [number for number, sort in constants if sort != "Bool"]
        values = [(number, model.eval(number, True)) for number in numbers]
        if numbers and project:
            # z3 would split on every if-then-else, so each stands aside as a constant.
            hidden = [(term, z3.FreshConst(term.sort())) for term in inner._choices(formula, free)]
            for term, constant in hidden:
                model.update_value(constant, model.eval(term, True))
            region = z3.simplify(self._substituted(region, hidden + pairs))
            region = self._substituted(model.project(numbers, region), [(c, t) for t, c in hidden])
        self._assert(z3.Not(z3.simplify(self._substituted(region, pairs + values))))

    def _choices(self, formula: Truth, free: list[str]) -> list[Any]:
        """The terms `(ite guard amount 0)` that hold no free number, nor a definition that may."""
        numbers = ["|k.", *(name for name in free if self.script.sorts[name] != "Bool")]
        if formula not in self._ites:
            self._ites[formula] = dict.fromkeys(_GUARDED.findall(text_of(formula)))
        found = self._ites[formula]
        for text in (text for text, term in found.items() if term is None):
            found[text] = self._parse([Prop(f"(= {text} {text})")]).arg(1).arg(0)
        return [term for text, term in found.items() if not any(name in text for name in numbers)]

    def _substituted(self, formula: Any, pairs: list[tuple[Any, Any]]) -> Any:
        olds, news = ((z3.Ast * len(pairs))(*(p[side].as_ast() for p in pairs)) for side in (0, 1))
        ast = z3.Z3_substitute(self._context.ref(), formula.as_ast(), len(pairs), olds, news)
        return z3.BoolRef(ast, self._context)

    def minimum(self, truths: Iterable[Truth], cost: Poly) -> dict[str, Value] | None:
        """An assignment of least cost for `truths` alone. The cost must be bounded below."""
        bound = self.script.number("|?cost|", False)
        tied = Prop(f"(= {render(bound, False)} {render(cost, False)})")
        optimiser = z3.Optimize(ctx=self._context)
        optimiser.add(self._parse([*self.script.facts, *truths, tied]))
        optimiser.minimize(self._constant("|?cost|")[0])
        with self._metered(optimiser):
            answer = optimiser.check()
        return self._read(optimiser.model()) if answer == z3.sat else None


def _resource_count(solver: Any) -> int:
    """Of the solver's whole context, or 0 if it does not say."""
    statistics = solver.statistics()
    for position in reversed(range(len(statistics))):
        name, value = statistics[position]
        if name == "rlimit count":
            return int(value)
    return 0


def fixing(script: Script, names: Iterable[str], assignment: Mapping[str, Value]) -> Prop:
    """That these symbols have the values of the assignment."""
    parts = []
    for name in names:
        sort, value = script.sorts[name], assignment.get(name, 0)
        if sort == "Bool":
            parts.append(name if value else f"(not {name})")
        else:
            parts.append(f"(= {name} {numeral(value, sort == 'Int')})")
    return Prop(f"(and true {' '.join(parts)})")
