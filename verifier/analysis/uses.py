"""Whether whole sizes and the members 1..n stand for all data.

They do if the model uses members and sizes only in the ways that are listed here. Any other use
counts as unsafe, so a construct that is added later lowers a verdict until it is listed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from verifier.model import nodes as n
from verifier.model.domains import domain_of, is_whole_valued, literal
from verifier.model.kinds import Kind, Kinds, Scope, binding, is_abstract
from verifier.model.model import Model
from verifier.model.values import Atom
from verifier.model.walk import children, scoped


@dataclass
class MemberUses:
    """What the models can tell about the members of abstract sets, apart from their order.

    `named` has the members that are mentioned, `mixed` the sets whose members are matched with
    those of other sets, and `numeric` the sets whose members are used as numbers or as text.
    """

    named: dict[str, set[Atom]] = field(default_factory=dict)
    mixed: set[str] = field(default_factory=set)
    numeric: set[str] = field(default_factory=set)
    by_place: set[str] = field(default_factory=set)  # the order in which members are given is used
    by_value: set[str] = field(default_factory=set)  # members are compared with `<` and the like

    def meet(self, *kinds: Kind) -> None:
        """Values of these kinds are compared with each other, or stand in one set."""
        origins = frozenset[n.Expr]().union(*kinds)
        sets = _abstract_sets(origins)
        words = {origin.text for origin in origins if isinstance(origin, n.Sym)}
        numbers = {origin.value for origin in origins if isinstance(origin, n.Num)}
        if not all(kinds):
            self.numeric |= sets  # they meet a value that is computed
        if len(origins) - len(words) - len(numbers) > 1:
            self.mixed |= sets
        if words or numbers:
            for name in sets:
                self.named.setdefault(name, set()).update(words, numbers)


def member_uses(models: Sequence[Model]) -> MemberUses:
    uses = MemberUses()
    abstract = {d.name for model in models for d in model.inputs if is_abstract(d)}
    for model in models:
        uses.mixed |= {d.name for d in model.inputs if d.name in abstract and not is_abstract(d)}
        if not any(map(is_abstract, model.inputs)):
            continue
        kinds = Kinds(model)
        for declaration in model.declarations:
            _note_conditions(declaration, kinds, uses)
            for node, scope in scoped(declaration):
                for ours, theirs in kinds.meetings(node, scope):
                    uses.meet(ours, theirs)
                _note_order(node, scope, kinds, uses)
                if isinstance(node, n.SetLiteral | n.If):
                    for component in _item_kinds(node, scope, kinds):
                        uses.meet(*component)
            for kind in numeric_uses(declaration, kinds):
                uses.numeric |= _abstract_sets(kind)
    uses.numeric |= uses.by_place & uses.by_value  # on the members 1..n, the two orders are one
    return uses


def _note_order(node: n.Node, scope: Scope, kinds: Kinds, uses: MemberUses) -> None:
    match node:
        case n.Call("ord" | "member", (_, members)):
            uses.by_place.update(*map(_abstract_sets, kinds.of_set(members, scope)))
        case n.Compare("<" | "<=" | ">" | ">=", _, _) | n.Between():
            uses.by_value.update(
                *(_abstract_sets(kinds.of_value(s, scope)) for s in children(node))
            )


def _abstract_sets(kind: Kind) -> set[str]:
    return {origin.name for origin in kind if isinstance(origin, n.Ref)}


def _item_kinds(node: n.SetLiteral | n.If, scope: Scope, kinds: Kinds) -> list[tuple[Kind, ...]]:
    """For each component, the kinds that a list of members or a choice of sets puts together."""
    if isinstance(node, n.SetLiteral):
        parts = [kinds.of_member(item, scope) for item in node.items]
    else:
        parts = [kinds.of_set(arm, scope) for arm in (node.then, node.otherwise)]
    return list(zip(*parts, strict=False))


def _note_conditions(declaration: n.Declaration, kinds: Kinds, uses: MemberUses) -> None:
    """A value that must lie in an abstract set meets whatever else is said of it."""
    domain, scope = domain_of(declaration, kinds.model), declaration.binders
    sets = [kinds.of_set(among, scope) for among in domain.among]
    if sets and declaration.kind == "local":
        body = declaration.formula
        sets.append(kinds.of_set(body, scope) or kinds.of_member(body, scope))
    for component in zip(*sets, strict=False):
        uses.meet(*component)
        if domain.integer or domain.bounds:
            uses.numeric.update(*map(_abstract_sets, component))


def numeric_uses(declaration: n.Declaration, kinds: Kinds) -> Iterator[Kind]:
    """The kind of each single value that is used for more than its identity and its order."""
    harmless: set[int] = set()
    for node, scope in scoped(declaration):
        harmless.update(map(id, _harmless_children(node, scope, kinds, id(node) in harmless)))
        if isinstance(node, n.Ref | n.Call) and id(node) not in harmless:
            yield kinds.of_value(node, scope)


def _harmless_children(
    node: n.Node, scope: Scope, kinds: Kinds, itself: bool
) -> Sequence[n.Node | None]:
    """The places in which only the identity of a member matters, or its order in its own set."""
    match node:
        case n.Ref(_, subs):
            return subs
        case n.Binder(pattern, _, _):
            return pattern
        case n.SetLiteral(items):
            return items
        case n.Tuple(items) if itself:
            return items
        case n.Call("ord", (member, _)):
            return [member]
        case n.Fold("setof", _, body):
            return [body]
        case n.Compare("=" | "!=" | "in" | "not in", left, right):
            return [left, right]
        case n.Compare(_, left, right) | n.Between(_, left, _, right):
            own = kinds.of_value(left, scope)
            if all(kinds.of_value(side, scope) == own for side in children(node)):
                return children(node)
        case n.Declaration("input", _, _, default):
            return [default]  # a search gives every input a value, so a default plays no part
    return []


def only_ends_ranges(name: str, model: Model) -> bool:
    """Whether only the whole part of this input matters, as in `1..n` and `2..n - 1`."""
    for declaration in model.declarations:
        if declaration.name == name and any(
            condition.op not in ("<", "<=", ">", ">=") or literal(condition.operand) is None
            for condition in declaration.conditions
        ):
            return False
        harmless: set[int] = set()
        for node, scope in scoped(declaration):
            if isinstance(node, n.Range) and node.last and not node.step:
                terms = node.last.terms if isinstance(node.last, n.Add) else (node.last,)
                own = next((term for term in terms if term == n.Ref(name)), None)
                others = [node.first, *(term for term in terms if term is not own)]
                if all(is_whole_valued(part, model, scope) for part in others):
                    harmless.add(id(own))
            if node == n.Ref(name) and id(node) not in harmless and not binding(name, scope):
                return False
    return True
