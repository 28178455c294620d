"""What print leaves to its reader: the value before the first period, and missing arcs."""

from dataclasses import replace

from verifier.model import nodes as n
from verifier.model.domains import literal
from verifier.model.kinds import Scope, binding
from verifier.model.rewrite import substituted
from verifier.model.source import Span
from verifier.model.walk import conjunction, scoped, swap
from verifier.readers.paper.guesses import Guesses
from verifier.readers.paper.index_sets import IndexSets, Position, Use
from verifier.readers.paper.sets import offset
from verifier.readers.paper.translation import conjuncts


def with_start(
    decision: n.Declaration, indices: IndexSets, given: list[n.Compare], guesses: Guesses
) -> list[n.Declaration]:
    """The decision with an entry 0 if rows read that, and a row for its value."""
    for at, binder in enumerate(decision.binders):
        run = indices.sets.as_range(binder.over)
        if any(len(b.pattern) != 1 for b in decision.binders) or not run or run.first != n.ONE:
            continue
        uses = indices.uses.get(Position(decision.name, at), [])
        named = [use for use in uses if use.sub == n.ZERO]
        lagging = [use for use in uses if _reads_before_one(use, indices)]
        if not named and not lagging:
            continue
        others = decision.binders[:at] + decision.binders[at + 1 :]
        wider = replace(binder, over=n.Range(n.ZERO, run.last))
        decision = replace(decision, binders=(*others[:at], wider, *others[at:]))
        subs = [n.Ref(b.names[0]) if b is not wider else n.ZERO for b in decision.binders]
        entry = n.Ref(decision.name, tuple(subs))
        if named:
            message = f"{indices.shown(entry)} is taken to be a decision like the other entries"
            guesses.note(message, named[0].ref.span)
        elif not any(b.condition for b in decision.binders):
            return [decision, _start(entry, others, given, lagging[0].ref.span, indices, guesses)]
    return [decision]


def _reads_before_one(use: Use, indices: IndexSets) -> bool:
    bound = binding(use.index, use.scope) if use.index else None
    if not bound or any(binder.condition for binder in use.scope):
        return False
    run = indices.sets.as_range(bound[0].over)
    return bool(
        run and (first := literal(run.first)) is not None and first + offset(use.sub)[1] == 0
    )


def _start(
    entry: n.Ref,
    binders: tuple[n.Binder, ...],
    given: list[n.Compare],
    span: Span | None,
    indices: IndexSets,
    guesses: Guesses,
) -> n.Declaration:
    name, value, source = f"{entry.name}_start", n.ZERO, "which the text does not give as a formula"
    found: n.Expr = value
    for told in given:
        ref = told.left
        if not isinstance(ref, n.Ref) or (ref.name, len(ref.subs)) != (entry.name, len(entry.subs)):
            continue
        if [sub == n.ZERO for sub in ref.subs] != [sub == n.ZERO for sub in entry.subs]:
            continue
        if told.right != ref:
            letters = {
                s.name: own
                for s, own in zip(ref.subs, entry.subs, strict=True)
                if isinstance(s, n.Ref)
            }
            found, source = substituted(told.right, letters), "as the text says"
            break
        found = n.Ref(
            f"{entry.name}_0", tuple(sub for sub in entry.subs if sub != n.ZERO), span=span
        )
        source = "an input"
    row = n.Declaration("constraint", name, binders, n.Compare("=", entry, found), assumed=True)
    message = f"{indices.shown(entry)} is taken to be {indices.shown(found)}, {source}"
    hint = f"`% errata: replace constraint {name} is ...` gives it another value"
    if source == "as the text says":
        guesses.note(message, span)
    else:
        guesses.guess(message, span, [name], hint)
    return row


def without_missing_terms(
    statement: n.Declaration, decisions: dict[str, n.Declaration], guesses: Guesses
) -> n.Declaration:
    """A sum over all pairs of nodes means those for which the decision exists."""
    for node, scope in list(scoped(statement)):
        if not isinstance(node, n.Fold) or node.op != "sum" or node.body is None:
            continue
        scope, terms = scope + node.binders, [node.body]
        while isinstance(terms[-1], n.Binary) and terms[-1].op == "*":
            terms += [terms[-1].left, terms.pop().right]  # type: ignore[attr-defined]
        for ref in terms:
            if isinstance(ref, n.Ref) and ref.name in decisions:
                if missing := _unsaid(ref, decisions[ref.name], scope):
                    last = node.binders[-1]
                    condition = conjunction([*conjuncts(last.condition), *missing])
                    binders = (*node.binders[:-1], replace(last, condition=condition))
                    statement = swap(statement, node, replace(node, binders=binders))
                    message = (
                        f"sums are taken to pass over the entries of {ref.name} that do not exist"
                    )
                    guesses.guess(message, ref.span, [statement.title])
                    break
    return statement


def _unsaid(ref: n.Ref, decision: n.Declaration, scope: Scope) -> list[n.Expr]:
    """The conditions for an entry to exist that the binders around it do not state."""
    names = [name for binder in decision.binders for name in binder.names]
    if len(names) != len(ref.subs):
        return []
    said = [fact for binder in scope for fact in _restrictions(binder)]
    said += [
        n.Compare("!=", f.right, f.left) for f in said if isinstance(f, n.Compare) and f.op == "!="
    ]
    values = dict(zip(names, ref.subs, strict=True))
    needed = [
        substituted(fact, values) for binder in decision.binders for fact in _restrictions(binder)
    ]
    under_pairs = any(len(binder.pattern) > 1 for binder in scope)
    return [fact for fact in needed if fact not in said and not under_pairs]


def _restrictions(binder: n.Binder) -> list[n.Expr]:
    parts = tuple(n.Ref(p.name) if isinstance(p, n.Bind) else p for p in binder.pattern)
    found = conjuncts(binder.condition)
    match binder.over:
        case n.Ref() as arcs if len(parts) > 1:
            found.append(n.Compare("in", n.Tuple(parts), arcs))
        case n.Binary("diff", _, n.SetLiteral(items)) if len(parts) == 1:
            found += [n.Compare("!=", parts[0], item) for item in items if isinstance(item, n.Ref)]
    return found
