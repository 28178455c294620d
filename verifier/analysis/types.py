"""One statement: its names, indices, types and linearity."""

from dataclasses import replace
from typing import Literal, TypeAlias

from verifier.analysis.linearity import Linearity
from verifier.kernel.words import numeral
from verifier.model import nodes as n
from verifier.model.codes import Code
from verifier.model.domains import dimension, domain_of, is_finite, key_length
from verifier.model.findings import Finding
from verifier.model.kinds import is_abstract
from verifier.model.model import Model
from verifier.model.resolve import Resolver
from verifier.model.rewrite import substituted
from verifier.model.spelling import print_expr
from verifier.model.walk import free_names, walk
from verifier.model.wording import did_you_mean

Type: TypeAlias = Literal["number", "word", "member", "tuple", "set", "condition", "unknown"]
Scope: TypeAlias = tuple[str, ...]
_FITS: dict[Type, tuple[Type, ...]] = {
    "number": ("number", "member"),
    "member": ("number", "word", "member"),
    "tuple": ("number", "word", "member", "tuple"),
    "set": ("set",),
    "condition": ("condition",),
}
_CALLED = {"member": "single value", "tuple": "member"}


class Types:
    def __init__(self, model: Model) -> None:
        self.model, self.rules = model, model.language.rules
        self.resolver = Resolver(model)
        self.indices = {
            node.name for d in model.declarations for node in walk(d) if isinstance(node, n.Bind)
        }
        self.found: list[Finding] = []
        self.title = ""
        self.places: list[n.Node] = []

    def findings(self, declaration: n.Declaration) -> list[Finding]:
        """The errors of one statement. `places` then holds the node of each."""
        self.found, self.places, self.title = [], [], declaration.title
        kind, body = declaration.kind, declaration.body
        scope = self.binders(declaration.binders, ())
        if kind in n.QUANTITIES:
            self.refuse_subsets(declaration.binders, "be the subscript of a quantity")
        for condition in declaration.conditions:
            if condition.operand:
                self.expect(
                    "set" if condition.op in ("in", "subset") else "member",
                    condition.operand,
                    scope,
                    True,
                )
        if kind == "index":
            self.expect("set", declaration.formula, scope)
        elif kind in ("constraint", "check", *n.PROPERTIES):
            self.expect("condition", declaration.formula, scope)
        elif body and kind == "local" and self.rules.untyped_definitions:
            self.type_of(body, scope)
        elif body:
            wanted: Type = (
                "set" if declaration.is_set else "number" if kind in n.OBJECTIVES else "member"
            )
            self.expect(wanted, body, scope)
        if not self.found:
            self.roles(declaration, frozenset(scope))
        self.resolver.leave(declaration.binders)
        return self.found

    def error(
        self, code: Code, message: str, node: n.Node, hint: str = "", cause: str | None = None
    ) -> Type:
        found = Finding(code, "error", message, node.span, self.title, hint=hint, cause=cause)
        self.found.append(found)
        self.places.append(node)
        return "unknown"

    def shown(self, expr: n.Expr) -> str:
        text = print_expr(expr, self.model)
        return text if len(text) <= 40 else "this"

    def binders(self, binders: tuple[n.Binder, ...], scope: Scope) -> Scope:
        for binder in binders:
            if binder.over is None:
                for part in binder.pattern:
                    if isinstance(part, n.Bind) and not self.resolver.index_of(part.name):
                        hint = (
                            did_you_mean(part.name, self.model.quantities)
                            or f"write `{part.name} in SET`"
                        )
                        self.error(
                            "undefined-name",
                            f"{part.name} is neither a declared index nor a set",
                            part,
                            hint,
                        )
            elif binder.universe:
                self.subsets(binder, scope)
            elif not binder.bare:
                self.expect("set", binder.over, scope)
                self.lengths(len(binder.pattern), binder.over, binder)
            for part in binder.pattern:
                if not isinstance(part, n.Bind):
                    self.expect("member", part, scope)
                elif part.name in scope:
                    hint = "the outer one is hidden here; should one of them be another index?"
                    self.error(
                        "rebound-index", f"the index {part.name} is bound a second time", part, hint
                    )
                scope += (part.name,) if isinstance(part, n.Bind) else ()
            self.resolver.enter(binder)
            if binder.condition:
                self.expect("condition", binder.condition, scope)
        return scope

    def subsets(self, binder: n.Binder, scope: Scope) -> None:
        assert isinstance(binder.over, n.Call)
        universe, *sizes = binder.over.args
        self.expect("set", universe, scope)
        self.each("number", scope, *sizes)
        if len(sizes) > 1:
            self.error("arity", "subsets takes a set, and perhaps a size", binder.over)
        if not len(binder.pattern) == len(binder.names) == 1:
            self.error("arity", "one index runs through the subsets of a set", binder)

    def refuse_subsets(self, binders: tuple[n.Binder, ...], use: str) -> None:
        for binder in binders:
            if binder.universe:
                self.error("unsupported", f"a subset cannot {use}", binder)

    def lengths(self, length: int | None, members: n.Expr, node: n.Node) -> None:
        within = substituted(members, self.resolver.subsets) if self.resolver.subsets else members
        if length and (wanted := dimension(within, self.model)) and wanted != length:
            self.error(
                "arity",
                f"the members of {self.shown(members)} have {wanted} component(s), not {length}",
                node,
            )

    def expect(self, wanted: Type, expr: n.Expr, scope: Scope, infinite: bool = False) -> None:
        found = self.type_of(expr, scope)
        numeric_truth = (
            wanted == "condition" and found in _FITS["number"] and self.rules.converts_values
        )
        if found == "set" and not infinite and not is_finite(expr, self.model):
            self.error("type", f"{self.shown(expr)} is infinite, so it cannot be listed", expr)
        if found in (*_FITS[wanted], "unknown") or numeric_truth:
            return
        hint, cause = "", None
        declaration = self.model.quantities.get(expr.name) if isinstance(expr, n.Ref) else None
        if (
            wanted == "set"
            and declaration
            and declaration.kind == "input"
            and (keyword := self.rules.set_keyword)
        ):
            hint, cause = f"declare {declaration.name} with `{keyword}`, not `in`", declaration.name
        what = f"{self.shown(expr)} is a {_CALLED.get(found, found).replace('member', 'tuple')}"
        self.error(
            "type", f"{what}, but a {_CALLED.get(wanted, wanted)} is needed here", expr, hint, cause
        )

    def each(self, wanted: Type, scope: Scope, *parts: n.Expr | None) -> None:
        for part in filter(None, parts):
            self.expect(wanted, part, scope)

    def type_of(self, expr: n.Expr, scope: Scope) -> Type:
        match expr:
            case n.Ref():
                return self.reference(expr, scope)
            case n.Sym(text):
                spells_number = self.rules.converts_values and numeral(text) is not None
                return "member" if spells_number else "word"
            case n.Neg(operand):
                self.each("number", scope, operand)
            case n.Add(terms):
                self.each("number", scope, *terms)
            case n.Binary(op, left, right) if op in n.SET_OPERATORS:
                self.each("set", scope, left, right)
                self.lengths(op != "cross" and dimension(left, self.model), right, expr)
                return "set"
            case n.Binary(op, left, right):
                if (
                    op in ("*", "^")
                    and isinstance(left, n.Ref)
                    and left.name not in (*scope, *self.model.quantities)
                ):
                    self.type_of(left, scope)  # it may be meant as a set
                    self.type_of(right, scope)
                    return "unknown"
                self.each("member" if op == "&" else "number", scope, left, right)
                return "member" if op == "&" else "number"
            case n.Compare():
                self.comparison(expr, scope)
                return "condition"
            case n.Between(_, left, middle, right):
                self.each("number", scope, left, middle, right)
                return "condition"
            case n.Not() | n.Logic():
                self.each(
                    "condition",
                    scope,
                    *(expr.items if isinstance(expr, n.Logic) else (expr.operand,)),
                )
                return "condition"
            case n.If(condition, then, otherwise):
                self.each("condition", scope, condition)
                found = self.type_of(then, scope)
                if found in ("set", "condition") and not otherwise:
                    return self.error("type", f"a choice of a {found} needs an `else`", expr)
                if otherwise and found != "unknown":
                    self.expect(
                        found if found in ("set", "condition", "tuple") else "member",
                        otherwise,
                        scope,
                    )
                return "member" if found == "word" else found
            case n.Tuple(items):
                self.each("member", scope, *items)
                return "tuple"
            case n.SetLiteral(items):
                self.each("tuple", scope, *items)
                for item in items[1:]:
                    self.lengths(len(item.items) if isinstance(item, n.Tuple) else 1, expr, item)
                return "set"
            case n.Range(first, last, step):
                self.each("number", scope, first, last, step)
                return "set"
            case n.Interval(low, high):
                self.each("number", scope, low, high)
                return "set"
            case n.Call():
                return self.call(expr, scope)
            case n.Fold(op, binders, body):
                kinds: dict[str, Type] = {
                    "forall": "condition",
                    "exists": "condition",
                    "union": "set",
                    "setof": "tuple",
                }
                self.each(kinds.get(op, "number"), self.binders(binders, scope), body)
                self.resolver.leave(binders)
                if body is None:
                    self.refuse_subsets(binders, "be a member of a set")
                return "set" if op == "setof" else kinds.get(op, "number")
        return "number"

    def comparison(self, expr: n.Compare, scope: Scope) -> None:
        op, left, right = expr.op, expr.left, expr.right
        if op not in n.ORDERINGS:
            element = op.endswith("in")
            self.expect("tuple" if element else "set", left, scope)
            self.expect("set", right, scope, infinite=True)
            length = len(left.items) if isinstance(left, n.Tuple) else 1
            self.lengths(length if element else dimension(left, self.model), right, expr)
        elif op in ("=", "!=") and any(self.resolver.is_set(side) for side in (left, right)):
            self.each("set", scope, left, right)
        else:
            pair = op in ("=", "!=") and isinstance(left, n.Tuple) and isinstance(right, n.Tuple)
            self.each("tuple" if pair else "member", scope, left, right)

    def call(self, call: n.Call, scope: Scope) -> Type:
        function, (least, most) = call.function, n.FUNCTIONS[call.function]
        if not least <= len(call.args) <= most:
            return self.error(
                "arity", f"{function} does not take {len(call.args)} argument(s)", call
            )
        if function == "subsets":
            return self.error("type", "only an index can run through `subsets`", call)
        if function in ("ord", "member"):
            return self.ordered(call, scope)
        if function == "defined":
            if not isinstance(call.args[0], n.Ref) or call.args[0].name in scope:
                return self.error(
                    "type", "`defined` takes a declared name with its subscripts", call
                )
            self.type_of(call.args[0], scope)
        else:
            textual = function in ("length", "substr")
            self.each(
                "set" if function in ("card", "acyclic") else "member" if textual else "number",
                scope,
                *call.args,
            )
        self.lengths(2 * (function == "acyclic"), call.args[0], call)
        return (
            "condition"
            if function in ("defined", "acyclic")
            else "member"
            if function == "substr"
            else "number"
        )

    def ordered(self, call: n.Call, scope: Scope) -> Type:
        """A search gives a subset the order of its universe, so it would miss the other orders."""
        subject, members = call.args
        self.expect("member" if call.function == "ord" else "number", subject, scope)
        self.expect("set", members, scope)
        self.lengths(1, members, call)
        match self.model.definition(members):
            case n.Range():
                pass
            case n.SetLiteral(items) if all(isinstance(item, n.Num | n.Sym) for item in items):
                pass
            case n.Ref(name, ()) if name not in scope and (
                (found := self.model.quantities.get(name)) is None or is_abstract(found)
            ):
                pass
            case _:
                message = "the order of a subset, or of a computed set, is not supported"
                hint = "it is for a range, a list, and an input set that lies within no other"
                return self.error("unsupported", message, call, hint, "order")
        return "number" if call.function == "ord" else "member"

    def reference(self, ref: n.Ref, scope: Scope, subscript: bool = False) -> Type:
        name, declaration = ref.name, self.model.quantities.get(ref.name)
        for sub in ref.subs:
            if isinstance(sub, n.Ref) and sub.name not in self.model.quantities:
                if self.reference(sub, scope, subscript=True) == "set":
                    self.expect("member", sub, scope)
            else:
                self.expect("member", sub, scope)
        if name in scope and not ref.subs:
            return "set" if name in self.resolver.subsets else "member"
        if declaration is None and name in scope:
            return self.error("arity", f"{name} is an index and takes no subscripts", ref)
        is_index = not ref.subs and (name in self.indices or self.resolver.index_of(name))
        hint = (
            ""
            if declaration or is_index
            else did_you_mean(name, [*self.model.quantities, *scope, *self.resolver.words])
        )
        if (
            not ref.subs
            and (is_index or (subscript and not hint))
            and (not declaration or declaration.binders)
        ):
            bound = (
                f"the indices here are {', '.join(dict.fromkeys(scope))}"
                if scope
                else "no index is bound here"
            )
            return self.error(
                "unbound-index", f"no quantifier or sum binds the index {name}", ref, bound
            )
        if declaration is None:
            return self.error("undefined-name", f"{name} is not declared", ref, hint, name)
        if declaration.broken:
            return "unknown"
        if (wanted := key_length(declaration.binders, self.model)) not in (None, len(ref.subs)):
            return self.error(
                "arity", f"{name} takes {wanted} subscript(s), not {len(ref.subs)}", ref
            )
        body = self.model.definition(declaration.body) if declaration.kind == "local" else None
        logical = isinstance(body, n.Compare | n.Between | n.Not | n.Logic) or (
            isinstance(body, n.Fold) and body.op in ("forall", "exists")
        )
        return "set" if declaration.is_set else "condition" if logical else "member"

    def roles(self, declaration: n.Declaration, scope: frozenset[str]) -> None:
        """What may depend on decisions, and how."""
        kind, body = declaration.kind, declaration.body
        fixed: list[n.Node] = [*declaration.binders, *declaration.conditions]
        if kind in n.PROPERTIES:
            fixed = [replace(binder, condition=None) for binder in declaration.binders]
        fixed += [body] if body and kind in ("input", "check", "index") else []
        for part in fixed:
            if names := self.model.varying & free_names(part, scope):
                code: Code = "nonlinear" if kind == "constraint" else "type"
                self.error(
                    code, f"this must be known from the data, but {min(names)} is a decision", part
                )
        if kind == "decision":
            domain = domain_of(declaration, self.model)
            if domain.among or domain.side("<", ">", "!="):
                message = (
                    "a decision ranges over a closed interval, or over consecutive whole numbers"
                )
                self.error("type", message, declaration.conditions[0])
        elif kind in (*n.OBJECTIVES, "constraint"):
            for defect in Linearity(self.resolver).defects(declaration, scope):
                message = defect.message.format(self.shown(defect.expr))
                self.error(defect.code, message, defect.expr, defect.hint)
