"""`diff`: the two versions are loaded, and each family that differs becomes a question."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from verifier.analysis.findings import require_well_formed
from verifier.effort.options import Options
from verifier.matching.pairing import paired
from verifier.matching.renaming import new_names
from verifier.matching.statements import Pair, changed_statements, place_of_change
from verifier.model.changes import FamilyChange
from verifier.model.families import family_of
from verifier.model.findings import Check, Evidence, Finding, left_out
from verifier.model.model import Model
from verifier.model.nodes import OBJECTIVES, Declaration
from verifier.model.rewrite import renamed
from verifier.model.spelling import print_declaration
from verifier.model.wording import listed
from verifier.readers.instances import Given, has_own_data, yielding_to
from verifier.run import plans, registry
from verifier.run.job import Job
from verifier.run.loading import ModelLike, load_one, load_script
from verifier.run.plans import Work
from verifier.run.readings import by_reading
from verifier.run.result import Result
from verifier.run.revisions import Revision, checked_out, split_revision
from verifier.run.runs import widened
from verifier.run.scheduler import Watcher, carry_out

if TYPE_CHECKING:
    from verifier.readers.recorded.session import Script

_SAME = "the two versions are the same"
_LARGE_BYTES = 2**20  # of an LP or MPS file; a larger one takes many seconds to become a tree


def diff_versions(
    old: ModelLike,
    new: ModelLike,
    given: Given,
    names: Mapping[str, str],
    options: Options,
    watcher: Watcher,
) -> Result:
    with ExitStack() as copies:
        revisions = [
            copies.enter_context(checked_out(*parts)) if (parts := split_revision(each)) else None
            for each in (old, new)
        ]
        old, new = (r.path if r else each for r, each in zip(revisions, (old, new), strict=True))
        if work := _of_large_files(old, new, options):
            result = carry_out(work, options, watcher)
        else:
            before, its_script = _loaded(old, revisions[0], options)
            after, script = _loaded(new, revisions[1], options)
            work = _plan(before, after, given, names, options)
            result = carry_out(widened(work) if its_script and script else work, options, watcher)
            if its_script and script and result.status in (0, 3):
                result = _beyond_the_runs(result, its_script, script, options, watcher)
    for revision in filter(None, revisions):
        result = _as_named(result, revision)
    return replace(result, is_diff=True)


def _loaded(
    model: ModelLike, revision: Revision | None, options: Options
) -> tuple[Model, "Script | None"]:
    with revision.imports() if revision else nullcontext():
        script = load_script(model, options)
        loaded = script.model if script else load_one(model, options)
    if revision:
        revision.require_own_code(loaded)
    return loaded, script


def _beyond_the_runs(
    today: Result, old: "Script", new: "Script", options: Options, watcher: Watcher
) -> Result:
    """What shows no effect on the scripts' own data may have one on other data.

    The readings cover all data, if the runs bear them out. Otherwise the builders' data is varied.
    """

    def plan(after: Model, before: Model) -> Work:
        return _plan(before, after, Given(), {}, options)

    read, doubts = by_reading(plan, (new.model, old.model), (new, old), options, watcher)
    if read and read.status in (0, 1):
        # No effect on small data says nothing of an instance that was left open.
        changes = read.changes if read.errors or today.ok else today.changes
        return replace(read, checks=(*today.checks, *read.checks), changes=changes)
    if obstacle := old.obstacle or new.obstacle:
        work = Work(left_out("other data", obstacle))
    else:
        work = plans.check(registry.OPTIMUM_OF_SCRIPTS, options, new.model, new, old)
    varied = carry_out(work + plans.found(*doubts), options, watcher)
    changes = today.changes
    for witness in (error.witness for error in varied.errors):
        if witness and witness.other:
            small = plan(witness.model, witness.other)
            shown = {change.name: change for change in carry_out(small, options).changes}
            changes = tuple(({change.name: change for change in changes} | shown).values())
    return replace(
        today,
        findings=(*today.findings, *varied.findings),
        checks=(*today.checks, *varied.checks),
        silenced=(*today.silenced, *varied.silenced),
        changes=changes,
    )


def _as_named(result: Result, revision: Revision) -> Result:
    """With `REV:PATH` for each file of the temporary copy."""
    findings = (
        replace(
            f,
            span=revision.span(f.span),
            message=revision.shown(f.message),
            notes=tuple(map(revision.shown, f.notes)),
        )
        for f in result.findings
    )
    changes = (replace(change, span=revision.span(change.span)) for change in result.changes)
    return replace(result, findings=tuple(findings), changes=tuple(changes))


def _of_large_files(old: ModelLike, new: ModelLike, options: Options) -> Work | None:
    paths = [Path(each) for each in (new, old) if isinstance(each, str | os.PathLike)]
    sizes = [p.stat().st_size for p in paths if p.suffix.lower() in (".lp", ".mps") and p.is_file()]
    if len(sizes) < 2 or max(sizes) < _LARGE_BYTES:
        return None
    files = ((str(path), str(path.resolve())) for path in paths)
    record = registry.LARGE_FILES
    return Work(jobs=(Job(record, record.name, (*files, options), options.time_limit),))


def _plan(old: Model, new: Model, given: Given, names: Mapping[str, str], options: Options) -> Work:
    if not (old.inputs and new.inputs):
        if instances := _of_instances(_with_data(old, given), _with_data(new, given), options):
            return plans.as_read(new, old) + instances
    require_well_formed(old, new)
    moved = {} if names else new_names(old, new)
    new, old = paired(new, renamed(old, moved) if moved else old, names)
    if refused := plans.unpaired(new, old, _SAME):
        return refused
    if more := new_names(old, new):  # statements may cancel only now that the indices are matched
        old, moved = renamed(old, more), moved | more
    work = Work()
    if moved:
        pairs = listed(f"{before} is now {after}" for before, after in moved.items())
        message = f"with these names, statements cancel: {pairs}"
        work += plans.found(Finding("assumed", "note", message))
    work += plans.as_read(new, old)
    if given:
        old, new = _with_data(old, given), _with_data(new, given)
    for pair in changed_statements(old, new):
        change = _change(pair, old, new)
        work += Work(Evidence(changes=(change,)))
        work += plans.check(registry.CHANGE, options, new, old, change, pair)
    if not given and (changed := _other_data(old, new)):
        return work + _of_data(old, new, changed, options)
    if not work.jobs:
        detail = "all their statements cancel, for all data and with no solver"
        same = Check(_SAME, "holds", detail=detail, asked=True)
        work += Work(Evidence(checks=(same,)))
    return work


def _with_data(model: Model, given: Given) -> Model:
    if not model.inputs:
        return model
    data, _ = given.instance(model)
    return replace(yielding_to(model, data), data=data)


def _of_instances(old: Model, new: Model, options: Options) -> Work | None:
    """None if one has a general constraint, which no matrix holds as it is."""
    from verifier.checks.changes.alignment import aligned  # these load NumPy and the solvers
    from verifier.checks.changes.families import differences
    from verifier.checks.changes.instances import cancelled
    from verifier.checks.changes.version import version_of

    if not ((before := version_of(old)) and (after := version_of(new))):
        return None
    found = differences(alignment := aligned(before, after))
    record = registry.INSTANCES
    job = Job(record, record.name, (alignment, found, options), options.time_limit)
    return Work(cancelled(alignment, found), (job,) if found else ())


def _other_data(old: Model, new: Model) -> list[Declaration]:
    """The inputs to which the two files give different values, or different defaults."""
    before, after = old.data or {}, new.data or {}
    return [
        d
        for d in new.inputs
        if (theirs := old.quantities.get(d.name))
        and (
            theirs.body != d.body
            or (d.name in before.keys() & after.keys() and before[d.name] != after[d.name])
        )
    ]


def _of_data(old: Model, new: Model, changed: Sequence[Declaration], options: Options) -> Work:
    """Other numbers in the files are a change too, whose effect their own instances show."""
    names = listed(d.name for d in changed)
    if has_own_data(old) and has_own_data(new):
        if work := _of_instances(_with_data(old, Given()), _with_data(new, Given()), options):
            message = f"the files give other values to {names}, so their instances are compared too"
            return plans.found(Finding("assumed", "note", message, changed[0].span)) + work
    changes = tuple(FamilyChange(d.name, "changed", "data", d.span) for d in changed)
    detail = "the files give no two matrices to compare"
    check = Check(f"the other values of {names} have no effect", "unknown", detail=detail)
    return Work(Evidence(checks=(check,), changes=changes))


def _change(pair: Pair, old: Model, new: Model) -> FamilyChange:
    statement = pair.statement
    return FamilyChange(
        family_of(statement),
        "changed" if pair.olds and pair.news else "added" if pair.news else "removed",
        "objective"
        if statement.kind in OBJECTIVES
        else "variables"
        if statement.kind == "decision"
        else "rows",
        place_of_change(pair, new),
        _text(pair.old, old, new),
        _text(pair.new, new, old),
    )


def _text(statement: Declaration | None, model: Model, other: Model) -> str:
    """With the definitions in it that the other version has otherwise."""
    if not statement:
        return ""
    used = (model.quantities[name] for name in sorted(model.reach(statement)))
    own = [d for d in used if d.kind == "local" and other.quantities.get(d.name, d) != d]
    return "\n".join(print_declaration(d, model) for d in (*own, statement))
