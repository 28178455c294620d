"""Which symbols are decisions, and which symbols with one letter are really two."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.premises import Premise
from verifier.model.walk import free_names, scoped, transform, walk
from verifier.model.wording import counted
from verifier.readers.paper.guesses import Guesses
from verifier.readers.paper.statements import Drafts
from verifier.readers.paper.translation import Form

_USUAL_DECISIONS = ("x", "y", "z")


def references(statement: n.Declaration) -> Iterator[n.Ref]:
    """Those to symbols, not to indices."""
    for node, scope in scoped(statement):
        if isinstance(node, n.Ref) and (node.subs or all(node.name not in b.names for b in scope)):
            yield node


def said_decisions(drafts: Drafts) -> set[str]:
    """Those with a domain row, those below `min`, and those that the text calls variables."""
    roles: dict[str, str] = {}
    for fact in sorted(drafts.facts, key=lambda f: not (f.mention and f.mention.is_entry)):
        if fact.mention and fact.mention.role:
            roles.setdefault(fact.ref.name, fact.mention.role)
    in_rows = {fact.ref.name for fact in drafts.facts if not fact.mention}
    listed_data = {
        fact.ref.name
        for fact in drafts.facts
        if fact.mention and fact.mention.is_entry and roles.get(fact.ref.name) == "data"
    }
    said = {name for name, role in roles.items() if role == "decision"}
    found = (in_rows | drafts.named_decisions) - listed_data or in_rows
    fixed = _cannot_vary(drafts.statements, found)
    bare = said - found - {fact.ref.name for fact in drafts.facts if fact.conditions}
    if not listed_data and bare & _coefficients(drafts.statements, (found | said) - bare):
        return found | (said - fixed - bare)  # the one list holds the data too
    return found | (said - fixed)


def _cannot_vary(statements: list[n.Declaration], decisions: set[str]) -> set[str]:
    """The names that stand in a binder or a subscript."""
    found: set[str] = set()
    for node, scope in (pair for statement in statements for pair in scoped(statement)):
        bound = frozenset(name for binder in scope for name in binder.names)
        parts = (node,) if isinstance(node, n.Binder) else getattr(node, "subs", ())
        found = found.union(*(free_names(part, bound) for part in parts))
    return found - decisions


def _coefficients(statements: list[n.Declaration], decisions: set[str]) -> set[str]:
    found: set[str] = set()
    for node in (node for statement in statements for node in walk(statement)):
        if isinstance(node, n.Binary) and node.op in ("*", "/"):
            for one, other in ((node.left, node.right), (node.right, node.left)):
                if free_names(one) & decisions:
                    found |= free_names(other)
    return found


def guessed_decisions(drafts: Drafts, decisions: set[str], guesses: Guesses) -> set[str]:
    """With those symbols that nothing explains, and that stand where a decision would."""
    statements = [s for s in drafts.statements if not s.broken]
    data = {f.ref.name for f in drafts.facts if f.mention and f.mention.role == "data"}
    data |= drafts.definitions.keys() | _cannot_vary(statements, decisions)
    binary = {f.ref.name for f in drafts.facts if n.Condition("binary") in f.conditions}
    if any(fact.mention and fact.mention.role == "decision" for fact in drafts.facts):
        binary = {f.ref.name for f in drafts.facts if f.mention and f.mention.is_entry} & binary
    decisions = set(decisions)

    def take(ref: n.Ref, reason: str) -> None:
        if ref.name not in decisions | data | _coefficients(statements, decisions):
            decisions.add(ref.name)
            hint = f"`% errata: replace input {ref.name} ...` makes it data"
            message = f"{ref.name} is taken to be a decision, since {reason}"
            guesses.guess(message, ref.span, [ref.name], hint)

    for ref in (ref for statement in statements for ref in references(statement)):
        if ref.name.split("_")[0] in _USUAL_DECISIONS:
            take(ref, "its letter is usual for one")
    for statement in statements:
        refs = list(references(statement))
        for ref in refs:
            if ref.name in binary:
                take(ref, "it is 0 or 1 and no coefficient")
            elif any(other.name == ref.name and other.subs != ref.subs for other in refs):
                take(ref, "a row relates two of its entries")
        if statement.kind in n.OBJECTIVES:
            body = statement.formula
            for term in body.terms if isinstance(body, n.Add) else (body,):
                if not free_names(term) & decisions and (last := _last_factor(term)):
                    take(last, "the objective has it")
    return decisions


def _last_factor(term: n.Expr | None) -> n.Ref | None:
    match term:
        case n.Fold(_, _, inner) | n.Binary("*", _, inner) | n.Neg(inner) | n.Add((inner, *_)):
            return _last_factor(inner)
    return term if isinstance(term, n.Ref) else None


def with_one_arity(
    drafts: Drafts, decisions: set[str], guesses: Guesses
) -> tuple[dict[str, int], dict[Form, str]]:
    """Data such as `t_i` and `t_{ij}` gets two names. A decision keeps one, unless both forms are
    declared, so that a lost subscript is found. Gives the number of subscripts of each name,
    and the new names.
    """
    statements = [*drafts.statements, *drafts.definitions.values()]
    refs = [ref for statement in statements for ref in references(statement)]
    domain_rows = (fact for fact in drafts.facts if not fact.mention)
    refs += [
        ref for fact in domain_rows for ref in references(fact.statement) if ref is not fact.ref
    ]
    counts: dict[str, Counter[int]] = defaultdict(Counter)
    for ref in refs:
        counts[ref.name][len(ref.subs)] += 1
    declared: dict[str, set[int]] = defaultdict(set)
    for fact in drafts.facts:
        is_explained = not fact.mention or fact.mention.is_entry or fact.ref.subs
        if is_explained and (fact.ref.subs or 0 in counts[fact.ref.name]):
            declared[fact.ref.name].add(len(fact.ref.subs))
            counts[fact.ref.name][len(fact.ref.subs)] += not fact.mention
    arities: dict[str, int] = {}
    renamed: dict[Form, str] = {}
    lost: list[n.Ref] = []  # the uses of a declared decision with another number of subscripts
    for name, found in counts.items():
        used = [arity for arity, count in found.most_common() if count]
        used.sort(key=lambda arity: arity not in declared[name])
        for fact in (
            f for f in drafts.facts if f.ref.name == name and not f.mention and f.ref.subs
        ):
            usual, count = found.most_common(1)[0]
            if count > 2 and usual and found[len(fact.ref.subs)] == 1 and len(declared[name]) == 1:
                message = f"{name} has {counted(usual, 'subscript')} in all other rows"
                guesses.slip("arity", message, fact.ref.span)
                used = [usual]
        if local := drafts.definitions.get(name):
            used.sort(key=lambda arity: arity != sum(len(b.names) for b in local.binders))
        arities[name] = used[0] if used else min(declared[name], default=0)
        for arity in used[1:]:
            odd = [ref for ref in refs if (ref.name, len(ref.subs)) == (name, arity)]
            if not odd or (name in decisions and arity not in declared[name]):
                lost += odd if arity and declared[name] else []
                continue
            ref = odd[0]
            letters = "".join(getattr(sub, "name", "") for sub in ref.subs).replace("'", "")
            renamed[name, arity] = other = f"{name}_{letters or arity}"
            arities[other] = arity
            form = f"{name} with {counted(arity, 'subscript')}"
            guesses.note(f"{form} is taken to be another symbol, and is called {other}", ref.span)
            if declared[name] and arity not in declared[name]:
                message = f"the text gives {name} {counted(used[0], 'subscript')}, not {arity}"
                guesses.slip("arity", message, ref.span)

    doubtful = [s.title for s in drafts.statements if all(r not in lost for r in references(s))]
    text = "each symbol has one meaning, and one number of subscripts"
    guesses.guesses.append(Premise(text, (*doubtful, ""), ("arity",)))

    def rename(node: n.Node) -> n.Node:
        if isinstance(node, n.Ref) and (other := renamed.get((node.name, len(node.subs)))):
            return (
                replace(node, name=other) if any(node is ref for ref in refs) or node.subs else node
            )
        return node

    if renamed:
        drafts.statements = [transform(statement, rename) for statement in drafts.statements]
        for fact in drafts.facts:
            name = renamed.get((fact.ref.name, len(fact.ref.subs)), fact.ref.name)
            statement = fact.statement if fact.mention else transform(fact.statement, rename)
            fact.statement = replace(statement, body=replace(fact.ref, name=name))
            fact.row = fact.row and transform(fact.row, rename)
    return arities, renamed
