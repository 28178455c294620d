"""The report folder.

Everything is made first, so that a failure leaves the previous report whole.
"""

import json
import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from errata.report.exhibits import sentence
from errata.report.investigate import Report
from errata.report.letter import Letter
from errata.report.remarks import Answer
from errata.report.render import render
from errata.report.view import View, search_outcome
from errata.saving import save
from verifier import Check, Finding, InputError, Result, Solved
from verifier.model.spelling import print_declaration
from verifier.model.wording import listed
from verifier.writers.document import Json, Writer, check_json, solved_json
from verifier.writers.files import exported, solver_files

_PAGES = ("report.html", "report.md", "report.tex", "letter.md", "letter.tex")
_EVIDENCE = "evidence"
_OURS = re.compile(r"(finding|claims|proof)-\d+[\w-]*\.(lp|smt2)")


def write_report(report: Report, out: Path) -> Json:
    view = View(report)
    document, files = _document(view)
    files["report.json"] = json.dumps(document, indent=1) + "\n"
    values = {"view": view, "letter": Letter(view), "case": report.case, "report": report}
    files |= {name: render(name, **values) for name in _PAGES}
    stale = [path for path in (out / _EVIDENCE).glob("*") if _OURS.fullmatch(path.name)]
    save({out / name: [text] for name, text in files.items()}, stale=stale)
    return document


def report_files(out: Path) -> list[Path]:
    """Those that every report has."""
    return [out / name for name in (*_PAGES, "report.json")]


def _document(view: View) -> tuple[Json, dict[str, str]]:
    report, case, writer = view.report, view.case, Writer()
    files: dict[str, str] = {}
    findings: list[Json] = []
    checks: list[Check] = []

    def record(found: list[Finding] | tuple[Finding, ...], **owner: object) -> list[int]:
        first = len(findings)
        for finding in found:
            own = dict(solver_files(f"{_EVIDENCE}/finding-{len(findings)}", finding.witness))
            files.update(own)
            entry: Json = writer.finding(finding) | owner | {"solver_files": list(own)}
            # Paths are relative to the case, so that the report is the same wherever it is made.
            entry["file"] = (
                entry["file"] and Path(os.path.relpath(entry["file"], case.folder)).as_posix()
            )
            findings.append(entry)
        return list(range(first, len(findings)))

    def note(prefix: str, found: list[Check] | tuple[Check, ...]) -> None:
        checks.extend(replace(check, name=f"{prefix}: {check.name}") for check in found)

    def answered(answer: Answer) -> Json:
        return {
            "statement": answer.statement,
            "answer": " ".join(filter(None, view.verdict(answer))),
            "checks": list(map(check_json, answer.checks)),
            "findings": record(answer.findings),
        }

    errata = []
    for erratum in report.errata:
        note(f"erratum {erratum.number}", erratum.checks)
        changes = [
            {
                "name": step.statement.title,
                **{
                    k: d
                    and (
                        d.span.text
                        if d.broken and d.span
                        else print_declaration(d, step.layers.fixed)
                    )
                    for k, d in (("old", step.old), ("new", step.new))
                },
            }
            for step in erratum.steps
        ]
        errata.append(
            {
                "number": erratum.number,
                "title": erratum.title,
                "apart": erratum.apart or None,
                "kind": "assumption" if erratum.is_assumption else "erratum",
                "leads": bool(erratum.lead),
                "stage": erratum.stage,
                "consequence": erratum.consequence,
                "models": [layers.subject.name for layers in erratum.layers],
                "changes": changes,
                "findings": (numbers := record(erratum.findings, erratum=erratum.number)),
                "examples": [
                    {
                        "finding": number,
                        "model": trial.step.layers.subject.name,
                        "changed": trial.step.statement.title,
                        "text": f"{sentence(trial.statement())} {trial.as_a_whole()}",
                        "uncorrected": trial.whole and _outcome(trial.whole),
                    }
                    for number, finding in zip(numbers, erratum.findings, strict=True)
                    if (trial := erratum.trial_of(finding)) and trial.is_example
                ],
                "alternatives": [answered(other.answer) for other in erratum.alternatives],
                "verified": view.proof(erratum),
                "search": {
                    step.statement.title: search_outcome(result)
                    for step, result in erratum.searches
                },
            }
        )
    for position, (layers, result) in enumerate(report.fixed, 1):
        record(result.findings, fixed_model=layers.subject.name)
        note(f"{layers.subject.name} as corrected", result.checks)
        if layers.fixed.claims and result.ok:
            with suppress(InputError):
                files[f"{_EVIDENCE}/claims-{position}.smt2"] = "".join(
                    exported(layers.fixed, None, ".smt2", report.options)
                )
    for layers, result in report.audited:
        note(layers.subject.name, result.checks)
        record([finding for finding in result.findings if finding.severity == "note"])
    for proved in view.proofs():
        files.update({f"{_EVIDENCE}/{name}": text for name, text in proved.files.items()})
    remarks = [
        {"title": remark.title, "answers": list(map(answered, answers))}
        for remark, answers in report.remarks
    ]
    runs = [
        {
            "instance": run.instance,
            "model": run.model,
            "version": run.version,
            "result": _outcome(run.solved),
            "fixed": _outcome(run.fixed),
        }
        for run in report.runs
    ]
    about = {
        "title": case.title,
        "citation": case.citation,
        "caveat": case.caveat,
        "seed": report.options.seed,
    }
    rest = {
        "findings": findings,
        "case": about,
        "errata": errata,
        "remarks": remarks,
        "instances": runs,
    }
    return writer.document(Result(checks=tuple(checks))) | rest, files


def _outcome(solved: Solved) -> Json:
    return solved_json(replace(solved, solution=None))


def summary(report: Report, out: Path) -> str:
    view, lines = View(report), list[str]()
    for section in view.sections():
        lines += ["", section.heading if lines else report.case.title]
        lines += [f"{e.number:3}  {e.tag:19} {e.title}" for e in section.entries] or ["  no errata"]
    if report.case.source.encoding in ("cp1252", "latin-1"):
        lines += [
            "",
            "warning: the case file is not UTF-8 and was read as Windows-1252; check its words",
        ]
    lines += [
        "",
        *view.alarms(),
        *(view.standing(layers) for layers, _ in report.fixed if not layers.subject.apart),
        *(view.coverage(layers, result) for layers, result in report.audited),
    ]
    return "\n".join(
        [*lines[1:], "", f"Wrote {listed(path.name for path in report_files(out))} to {out}"]
    )
