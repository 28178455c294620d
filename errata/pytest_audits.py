"""`pytest --errata`: models are taken at their solve calls, and audited when their test has ended.

What is found travels on the test's report as plain data, so it also comes back from the workers of
pytest-xdist.
"""

from collections import Counter
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, get_args

import pytest

from verifier import Finding, InputError, Model, audit
from verifier.model.codes import Code
from verifier.model.families import family_of
from verifier.model.wording import abridged, counted, did_you_mean
from verifier.printing.results import finding_text
from verifier.readers.recorded import Unsupported, built_model
from verifier.recorder.library import Solve
from verifier.recorder.script import described
from verifier.recorder.watching import Watch

_COLLECTION = "the collection"


@dataclass(frozen=True)
class _Taken:
    """`model` is the reason where none could be taken."""

    model: Model | str
    test: str
    ignored: tuple[str, ...]


@dataclass
class _Tally:
    """Of all reports. A finding that several tests share is kept once, with their names."""

    models: int = 0
    findings: dict[str, tuple[dict[str, str], list[str]]] = field(default_factory=dict)
    unchecked: dict[str, list[str]] = field(default_factory=dict)

    def add(self, outcome: dict[str, Any]) -> None:
        self.models += outcome["is_audited"]
        for finding in outcome["findings"]:
            self.findings.setdefault(finding["cause"], (finding, []))[1].append(outcome["test"])
        for reason in outcome["unchecked"]:
            self.unchecked.setdefault(reason, []).append(outcome["test"])

    @property
    def severities(self) -> Counter[str]:
        return Counter(finding["severity"] for finding, _ in self.findings.values())


class Audits:
    def __init__(self) -> None:
        self.watch = Watch(self._solving)
        self._test, self._ignored = _COLLECTION, tuple[str, ...]()
        self._taken: list[_Taken] = []
        self._tally = _Tally()

    def _solving(self, solve: Solve, proceed: Callable[[], Any]) -> Any:
        """No fault of ours may reach the test."""
        __tracebackhide__ = True
        model: Model | str
        try:
            model = built_model(solve.read(), self.watch)
        except Unsupported as error:
            model = str(error)
        except Exception as error:
            model = f"the model cannot be read from its library: {described(error)}"
        if (taken := _Taken(model, self._test, self._ignored)) not in self._taken:
            self._taken.append(taken)
        return proceed()

    def pytest_collection_finish(self) -> None:
        self.watch.keep()

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Generator[None, Any, Any]:
        """What a wider fixture builds may be solved by a later test."""
        value = yield
        if fixturedef.scope != "function":
            self.watch.keep()
        return value

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        self._test, self._ignored = item.nodeid, ()
        self._ignored = tuple(c for mark in item.iter_markers("errata") for c in _codes(mark))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> Generator[None, Any, Any]:
        report = yield
        if call.when == "teardown":
            taken, self._taken = self._taken, []
            self.watch.forget()
            with self.watch.unseen():
                report.errata = list(map(_outcome, taken))
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        for outcome in getattr(report, "errata", ()):
            self._tally.add(outcome)

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self._tally.severities["error"] and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter: Any, config: pytest.Config) -> None:
        tally, write = self._tally, terminalreporter.write_line
        counts = tally.severities
        terminalreporter.section("errata", red=bool(counts["error"]))
        shown = ["error", "warning", *(["note"] if config.getoption("verbose") > 0 else [])]
        for severity in shown:
            for finding, tests in tally.findings.values():
                if finding["severity"] == severity:
                    write(f"{finding['text']}\n   = solved in {_named(tests)}\n")
        for reason, tests in tally.unchecked.items():
            write(f"not checked in {_named(tests)}: {reason}")
        found = ", ".join(counted(counts[each], each) for each in ("error", "warning", "note"))
        hidden = " (-v shows notes)" if counts["note"] and "note" not in shown else ""
        write(f"{counted(tally.models, 'model')} audited: {found}{hidden}")


def _named(tests: list[str]) -> str:
    return abridged(list(dict.fromkeys(tests)))


def _codes(mark: pytest.Mark) -> list[str]:
    given = mark.kwargs.get("ignore", ())
    codes = [given] if isinstance(given, str) else list(given)
    if mark.args or mark.kwargs.keys() - {"ignore"}:
        pytest.fail("write the mark as errata(ignore=[CODE, ...])", pytrace=False)
    for code in codes:
        if code not in get_args(Code):
            hint = did_you_mean(str(code), get_args(Code))
            pytest.fail(f"errata has no code {code!r}" + (hint and f": {hint}"), pytrace=False)
    return codes


def _outcome(taken: _Taken) -> dict[str, Any]:
    outcome = {"test": taken.test, "is_audited": False, "findings": []}
    if isinstance(model := taken.model, str):
        return {**outcome, "unchecked": [model]}
    try:
        result = audit(model)
    except InputError as error:
        return {**outcome, "unchecked": [finding.message for finding in error.findings]}
    findings = [
        {"cause": _cause(f, model), "severity": f.severity, "text": finding_text(f)}
        for f in result.findings
        if f.code not in taken.ignored
    ]
    unchecked = [f"{c.name} ({c.detail})" for c in result.checks if c.verdict == "unknown"]
    return {**outcome, "is_audited": True, "findings": findings, "unchecked": unchecked}


def _cause(finding: Finding, model: Model) -> str:
    """The same for one family on the data of several tests."""
    subject = next((d for d in model.declarations if d.name == finding.constraint), None)
    about = family_of(subject) if subject else finding.message
    return f"{finding.severity} {finding.code} {finding.place} {about}"
