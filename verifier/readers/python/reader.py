"""The models in a Python file. The file is parsed and followed, and never run."""

import ast
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from verifier.model import limits
from verifier.model import nodes as n
from verifier.model.codes import Code
from verifier.model.model import Model
from verifier.model.nodes import Declaration, Fault
from verifier.model.source import Source, Span, at_line
from verifier.readers.lp_mps.reader import without_collection
from verifier.readers.python import building, comments, data, entries, functions, syntax
from verifier.readers.python import terms as t
from verifier.readers.python.calls import MODEL_MAKERS, Calls
from verifier.readers.python.draft import Draft
from verifier.readers.python.files import File, Unreadable, parsed
from verifier.readers.python.finishing import finished, refused
from verifier.readers.python.libraries import PACKAGES, UNREAD, library_of
from verifier.readers.python.modules import Modules
from verifier.readers.python.operators import truth
from verifier.readers.python.provenance import provenance_of
from verifier.readers.python.records import Inferred
from verifier.readers.python.state import RUN_HINT, Reading, TooMuch
from verifier.readers.python.statements import Statements
from verifier.readers.python.values import External, Names, Native, Unfollowed, Value

MOST_PASSES = 8
_NO_MODEL = (
    "we find no model of gurobipy, Pyomo, PuLP, python-mip, docplex, OR-Tools, PySCIPOpt or "
    "coptpy here"
)


@without_collection()
def read_python(source: Source, entry: str | None = None) -> list[Model]:
    """With an `entry`, the models are those that this function or class makes of its inputs."""
    try:
        file = parsed(source)
    except Unreadable as error:
        may_hold_one = re.search(rf"\b({'|'.join(PACKAGES)})\b", source.text)
        fault = error.fault if may_hold_one else replace(error.fault, code="no-decision")
        return [refused(source.name, [fault])]
    inferred, files = Inferred(), dict[Path, File | None]()
    if not any(map(library_of, Pass(file, inferred, files).modules.imported_by(file))):
        return [refused(source.name, [_no_model(file)])]
    code: Code = "limit" if syntax.mentioned(file.tree) & MODEL_MAKERS else "no-decision"
    for _ in range(MOST_PASSES):
        before, current = inferred.count(), Pass(file, inferred, files)
        try:
            with deep_recursion():
                current.follow(entry)
                if inferred.count() == before:
                    return current.models()
        except TooMuch as error:
            return [refused(source.name, [Fault(code, error.message, current.r.span, RUN_HINT)])]
        except RecursionError:
            message = f"the code is nested more deeply than the limit of {limits.TREE_DEPTH} levels"
            return [refused(source.name, [Fault(code, message, current.r.span, RUN_HINT)])]
    message = f"the shapes of the data are not settled after the limit of {MOST_PASSES} readings"
    return [refused(source.name, [Fault(code, message, at_line(file.source, 1), RUN_HINT)])]


def _no_model(file: File) -> Fault:
    for node in ast.walk(file.tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            module = (getattr(node, "module", None) or node.names[0].name) + "."
            if name := next((x for x in UNREAD if module.startswith(x + ".")), None):
                message = f"{name} is not among the libraries whose code is read"
                return Fault("no-decision", message, file.span(node), RUN_HINT)
    return Fault("no-decision", _NO_MODEL, at_line(file.source, 1), RUN_HINT)


@contextmanager
def deep_recursion() -> Iterator[None]:
    """The same limit for every caller, and one that the stack of the process can bear."""
    outer = sys.getrecursionlimit()
    sys.setrecursionlimit(len(list(_stack())) + 2000)
    try:
        yield
    finally:
        sys.setrecursionlimit(outer)


def _stack() -> Iterator[object]:
    frame = sys._getframe().f_back
    while frame:
        yield frame
        frame = frame.f_back


def interpreter(r: Reading, files: dict[Path, File | None]) -> tuple[Modules, Calls]:
    def execute(names: Names) -> None:
        Statements(r, names, modules).block(names.file.tree.body)

    modules = Modules(r, files, execute, _external, _exports)
    r.call = calls = Calls(r, modules)
    return modules, calls


def _external(path: str) -> Value:
    path = path.removeprefix("pyomo.common.dependencies.")
    found = library.named(path) if (library := library_of(path)) else functions.CONSTANTS.get(path)
    return External(path) if found is None or isinstance(found, Native) else found


def _exports(module: str, name: str) -> bool | None:
    """Whether a library has a name that we know. None for a module that is no library."""
    if library := library_of(module):
        return bool(library.named(f"{module}.{name}")) or name in ("GRB", "COPT")
    return True if name and functions.function_at(f"{module}.{name}") else None


class Pass:
    """The script from top to bottom, and then the functions that it leaves uncalled."""

    def __init__(self, file: File, inferred: Inferred, files: dict[Path, File | None]) -> None:
        self.file, self.r = file, Reading(inferred, at_line(file.source, 1))
        self.modules, self.calls = interpreter(self.r, files)
        self.built: list[tuple[Draft, list[Fault], list[Fault]]] = []
        self.module = Names(file)
        self.stray: list[Fault] = []
        self.unwanted = 0  # how many of the first that were built

    def follow(self, entry: str | None) -> None:
        r = self.r
        self.enter(lambda: setattr(self, "module", self.modules.run(self.file, "__main__")), True)
        for start in entries.uncalled(r, self.module, self.calls):
            self.enter(start)
        if entry:  # the other models are still needed, to tell whose claim a comment is
            self.unwanted, self.stray = len(self.built), []
            self.enter(entries.named(r, self.module, entry))
        data.learn_shapes(r)

    def enter(self, start: Callable[[], object], is_script: bool = False) -> None:
        r = self.r
        r.sources.by_recipe, r.sources.repeats = {}, Counter()
        history, skipped = r.sources.history, list(r.diagnostics.skipped)
        of_script = set(r.sources.roots)
        start()
        for draft in r.built.drafts:
            building.complete(draft)
            draft.roots, draft.skipped = frozenset(r.sources.roots), tuple(r.diagnostics.skipped)
        if not is_script:
            r.sources.roots, r.sources.history, r.diagnostics.skipped = of_script, history, skipped
        for draft in r.built.drafts:
            refusals = [x.fault for x in r.diagnostics.refusals if x.concerns(draft)]
            remarks = [fault for fault, owner in r.diagnostics.remarks if owner in (draft, None)]
            self.built.append((draft, refusals, remarks))
        if not r.built.drafts:
            self.stray += [x.fault for x in r.diagnostics.refusals]
        r.built.drafts, r.diagnostics.refusals, r.diagnostics.remarks = [], [], []

    def models(self) -> list[Model]:
        name, found = self.file.source.name, list[Model]()
        claims = {id(draft): list[Declaration]() for draft, _, _ in self.built}
        for module in (x.names for x in self.modules.loaded.values()):
            for comment in comments.statements_in(module.file.source):
                for draft in self.subjects(comment, module.file):
                    claims[id(draft)].append(self.claim(comment, draft, module))
        built = self.built[self.unwanted :]
        first: dict[tuple[object, ...], int] = {}
        for draft, refusals, remarks in [x for x in built if not x[0].is_parameter] or built:
            model = finished(self.r, draft, name, claims[id(draft)], refusals, remarks)
            # The calls of one builder are one model if they state the same, and so are copies.
            stated = tuple(d for d in model.declarations if d.kind != "input" and not d.assumed)
            call = draft.span, draft.callers, stated, tuple(_faults(model))
            copy = model, tuple(provenance_of(model).values()), draft.skipped, tuple(_faults(model))
            if (at := first.get(copy)) is not None and found[at].data == model.data:
                labels = (*found[at].extras.labels, *model.extras.labels)
                found[at] = replace(found[at], extras=replace(found[at].extras, labels=labels))
            elif call not in first:
                first[call] = first[copy] = len(found)
                found.append(model)
        found = [model for model in found if model.declarations] or found
        if not syntax.mentioned(self.file.tree) & MODEL_MAKERS:
            self.stray = []  # what we do not follow in a file without a model is no fault of it
        return found or [refused(name, list(dict.fromkeys(self.stray)) or [_no_model(self.file)])]

    def subjects(self, comment: comments.Comment, file: File) -> list[Draft]:
        """The models of the function or class around a comment, or else the latest before it."""
        drafts, line = [draft for draft, _, _ in self.built], comment.span.line
        around = [
            x
            for x in file.tree.body
            if isinstance(x, ast.FunctionDef | ast.ClassDef) and x.lineno < line
        ]
        if (
            around
            and comment.span.column > 1
            and (own := [x for x in drafts if around[-1].name in x.labels])
        ):
            following = [x.lineno for x in file.tree.body if x.lineno > around[-1].lineno]
            if line < min(following, default=line + 1):
                return own
        earlier = [x for x in drafts if x.span.source is file.source and x.span.line <= line]
        latest = max((x.span.line for x in earlier), default=None)
        return [x for x in earlier if x.span.line == latest] or drafts[: file is self.file]

    def claim(self, comment: comments.Comment, draft: Draft, module: Names) -> Declaration:
        r, visible = self.r, dict[str, Value]()
        for names in (*draft.helpers, *reversed(draft.names)):
            visible |= names.values
        r.formula, r.scope, r.built.drafts, r.span = True, draft.scope, [], comment.span
        try:
            _require_first_model(comment, draft)
            if comment.formula is None:
                message = f"this comment looks like a `{comment.kind}`, but does not have its form"
                raise Unfollowed(message, fault=Fault("syntax", message, r.span, comments.FORM))
            file, node = comments.formula_at(comment.formula)
            value = Statements(r, Names(file, module, visible), self.modules).value(node)
            formula = truth(r, value)
        except (SyntaxError, ValueError, Unfollowed) as error:
            fault = (
                r.fault(error)
                if isinstance(error, Unfollowed)
                else Fault("syntax", "this is no Python expression", comment.formula, comments.FORM)
            )
            fault = replace(fault, hint="") if fault.hint == RUN_HINT else fault
            return Declaration(
                comment.kind, comment.name, broken=True, faults=(fault,), span=comment.span
            )
        binders: tuple[n.Binder, ...] = ()
        if (
            comment.kind == "claim"
            and isinstance(formula, n.Fold)
            and formula.op == "forall"
            and formula.body
        ):
            if not any(map(t.varies, formula.binders)):
                binders, formula = formula.binders, formula.body
        return Declaration(comment.kind, comment.name, binders, formula, span=comment.span)


def _faults(model: Model) -> list[Fault]:
    return [fault for declaration in model.declarations for fault in declaration.faults]


def _require_first_model(comment: comments.Comment, draft: Draft) -> None:
    def precedes(span: Span) -> bool:
        return span.source is comment.span.source and span.start < comment.span.start

    if draft.solved_at and precedes(draft.solved_at) and any(map(precedes, draft.unread)):
        message = f"this is about the model as it is changed after line {draft.solved_at.line}"
        hint = "a model is read up to its first solve call, so put the comment before that"
        raise Unfollowed(message, fault=Fault("unsupported", message, comment.span, hint))
