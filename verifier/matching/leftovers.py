"""The inputs that only one of two models has, once all that can be paired is."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from verifier.matching.axes import shared
from verifier.matching.identity import are_independent, is_written, overlap
from verifier.model.domains import dimension, key_length
from verifier.model.model import Model
from verifier.model.nodes import Condition, Declaration, Fault, Ref
from verifier.model.premises import Premise
from verifier.model.values import show
from verifier.model.walk import children, walk
from verifier.model.wording import listed
from verifier.readers.python.provenance import PythonExtras, provenance_of

Pair = tuple[Declaration, Declaration]


def form(declaration: Declaration, model: Model) -> str | None:
    subscripts = key_length(declaration.binders, model)
    length = dimension(Ref(declaration.name), model)
    what = f"a set of {length}-tuples" if length else "a single value"
    return None if None in (subscripts, length) else f"{what} with {subscripts} subscript(s)"


def in_doubt(model: Model, ours: set[str], reference: Model, theirs: set[str]) -> Iterator[Pair]:
    """Those that may be one input. To let them vary freely would accuse a model on a guess."""
    own, foreign = _candidates(model, ours), _candidates(reference, theirs)
    pairs = [
        (a, b)
        for a in own
        for b in foreign
        if form(a, model) == form(b, reference) or overlap(model, a.name, reference, b.name)
        if not are_independent(model, a.name, reference, b.name)
    ]
    taken: set[str] = set()
    ours_in, theirs_in = _places(model), _places(reference)

    def distance(pair: Pair) -> tuple[bool, int]:
        """Namesakes first, and then those that stand in the most places of the same kinds."""
        a, b = ours_in[pair[0].name], theirs_in[pair[1].name]
        return pair[0].name != pair[1].name.rstrip("_"), ((a - b) + (b - a)).total()

    for a, b in sorted(pairs, key=distance):
        if taken.isdisjoint((a.name, b.name)):
            taken |= {a.name, b.name}
            yield a, b


def _places(model: Model) -> dict[str, Counter[object]]:
    found: dict[str, Counter[object]] = defaultdict(Counter)
    for d in model.declarations:
        for node in walk(d):
            for child in (x for x in children(node) if isinstance(x, Ref)):
                found[child.name][d.kind, type(node)] += 1
    return found


def _candidates(model: Model, names: set[str]) -> list[Declaration]:
    """A length goes with its list, and an input with a default needs no partner."""
    lengths = {name for name, origin in provenance_of(model).items() if origin.extent == "len"}
    return [d for d in model.inputs if d.name in names - lengths and not d.body]


def unpaired(
    model: Model, reference: Model, pairs: Sequence[Pair], spelt: Mapping[str, str]
) -> Premise:
    """`spelt` has the names that the reference's inputs have in its own file."""

    def described(d: Declaration, owner: Model, name: str) -> str:
        origin = provenance_of(owner).get(d.name)
        is_telling = origin and origin.kind != "literal" and str(origin) != name
        return f"{name} (`{origin}`)" if is_telling else name

    ours = listed(described(a, model, a.name) for a, _ in pairs)
    theirs = listed(described(b, reference, spelt.get(b.name, b.name)) for _, b in pairs)
    message = (
        f"the inputs cannot be paired: only {model.name} has {ours}, "
        f"and only {reference.name} has {theirs}"
    )
    alike = [(a, b) for a, b in pairs if form(a, model) == form(b, reference)]
    lines = " ".join(f"--map {a.name}={spelt.get(b.name, b.name)}" for a, b in alike)
    hint = f"if these are the same data, add {lines}"
    if not alike:
        hint = "they read one table in two ways: say with --assume how they relate, or use --run"
    remark = Fault("cannot-compare", message, pairs[0][0].span, hint, "warning")
    return Premise("the inputs cannot be paired", remark=remark, kind="unpaired")


def constants_note(
    model: Model, ours: set[str], reference: Model, theirs: set[str], spelt: Mapping[str, str]
) -> Iterator[Fault]:
    def written(name: str, owner: Model) -> str:
        values = list((owner.data or {})[name].values())
        text = ", ".join(map(show, values[:6])) + ", ..." * (len(values) > 6)
        return f"[{text}]" if owner.quantities[name].binders else text

    namesakes = {spelt.get(name, name): name for name in theirs}
    for name in sorted(ours & namesakes.keys()):
        message = (
            f"{name} is {written(name, model)} here and {written(namesakes[name], reference)} in "
            f"{reference.name}, so it is a constant of each"
        )
        hint = f"--map {name}={name} gives both models the same values"
        yield Fault("assumed", message, model.quantities[name].span, hint, "note")
    if alone := sorted(ours ^ namesakes.keys()):
        message = f"only one model names {listed(alone)}, so the written values are constants"
        yield Fault("assumed", message, None, severity="note")


def unread_differences(model: Model, reference: Model) -> Iterator[Premise]:
    """What the two readings leave out or take for whole, where that is not the same."""
    if not isinstance(a := model.extras, PythonExtras) or not isinstance(
        b := reference.extras, PythonExtras
    ):
        return
    ours, theirs = (
        [x for x in one.skipped if x not in other.skipped] for one, other in ((a, b), (b, a))
    )
    in_both = all(any(x.kind == "alternative" for x in own) for own in (ours, theirs))
    for part in (x for x in (*ours, *theirs) if x.kind == "call" or in_both):
        what = "a call that may change data" if part.kind == "call" else "a way for other data"
        text = f"the two differ in {what}, which is not read"
        yield Premise(
            text, remark=Fault("assumed", text, part.span, severity="note"), kind="omission"
        )
    for one, other in ((model, reference), (reference, model)):
        for d in shared(other, one, "input"):
            is_whole = (
                is_written(d.name, one)
                or Condition("integer") in other.quantities[d.name].conditions
            )
            if (
                d.name in (origins := provenance_of(one))
                and origins[d.name].truncated
                and not is_whole
            ):
                text = f"`int({d.name})` in {one.name} is taken to be {d.name}"
                note = Fault("assumed", text, d.span, severity="note")
                yield Premise(text, remark=note, kind="conflation")
