"""What each command does around its function of the API. Each gives the exit status."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import typer

from errata.flags import Comparison, Page, Settings
from errata.instances import given, instance_files
from errata.options import number, pairs
from errata.output.terminal import Terminal
from errata.saving import require_writable, save
from verifier import Model, Options, Result, api
from verifier.analysis.findings import require_well_formed
from verifier.model import limits
from verifier.model.findings import refusal
from verifier.model.model import PICK
from verifier.model.wording import counted
from verifier.readers.files import is_paper, only_model
from verifier.readers.instances import Given
from verifier.run.baseline import FORMAT, baseline_text, read_baseline
from verifier.run.loading import load_all
from verifier.run.silencing import beyond_baseline

_DATA_SUFFIXES = (".dat", ".json", ".alb")


class Commands:
    def __init__(self, terminal: Terminal, options: Options, new_baseline: Path | None) -> None:
        self.terminal, self.options, self.new_baseline = terminal, options, new_baseline
        if new_baseline:
            _require_no_other_file(new_baseline)
            self._reserve(new_baseline)
            terminal.streams = False

    def lint(
        self, files: Sequence[Path], settings: Settings, only_models: bool, exclude: Sequence[str]
    ) -> int:
        paths: list[object] = [
            f for f in files if f.is_dir() or f.suffix.lower() not in _DATA_SUFFIXES
        ]
        path = next((file for file in files if file not in paths), None)
        if len(files) > len(paths) + 1 or not paths:
            raise refusal("option", "lint takes model files, and at most one data file")
        data = _data(path, settings)
        return self._shown(
            api.lint(
                paths,
                self.options,
                data=data,
                only_models=only_models,
                exclude=exclude,
                watcher=self.terminal,
            )
        )

    def verify(self, path: Path, assume: Sequence[str]) -> int:
        return self._shown(api.verify(path, self.options, assume=assume, watcher=self.terminal))

    def compare(
        self,
        paths: tuple[Path, Path],
        names: Sequence[str],
        assume: Sequence[str],
        comparison: Comparison,
        folder: Path | None,
        settings: Settings,
        page: Page,
    ) -> int:
        if (settings.settings or settings.robot_factor) and not folder:
            message = (
                "--set and --robot-factor go with --instances; to narrow a search use --assume"
            )
            raise refusal("option", message)
        self._reserve_page(page)
        files = instance_files(folder) if folder else []
        result = api.compare(
            *paths,
            replace(self.options, engine=comparison.engine.value),
            names=pairs(names, "--map"),
            assume=assume,
            same_solutions=comparison.same_solutions,
            allow_scaling=comparison.allow_scaling,
            relations=comparison.relations,
            instances={file.name: _data(file, settings) for file in files} if folder else None,
            watcher=self.terminal,
        )
        return self._shown(result, page)

    def diff(
        self,
        models: tuple[Path, Path | None],
        instance: Path | None,
        data: tuple[Path, Path] | None,
        names: Sequence[str],
        settings: Settings,
    ) -> int:
        old, new = models
        if bool(new) == bool(data):
            raise refusal("option", "diff takes two models, or one model and --data OLD NEW")
        self.terminal.streams = False  # a finding is read after the change that it is about
        if data:
            before, after = (_data(path, settings) for path in data)
            return self._shown(
                api.diff_data(old, before, after, self.options, watcher=self.terminal)
            )
        mapped, given = pairs(names, "--map"), _data(instance, settings)
        return self._shown(
            api.diff(old, new, given, self.options, names=mapped, watcher=self.terminal)
        )

    def audit(
        self,
        path: Path,
        data: Path | None,
        settings: Settings,
        assume: Sequence[str],
        page: Page,
        allows: Sequence[Path],
        forbids: Sequence[Path],
    ) -> int:
        self._reserve_page(page)
        result = api.audit(
            path,
            _data(data, settings),
            self.options,
            assume=assume,
            allows=allows,
            forbids=forbids,
            watcher=self.terminal,
        )
        return self._shown(result, page)

    def solve(self, path: Path, data: Path | None, settings: Settings) -> int:
        result = api.solve_in_full(path, _data(data, settings), self.options, self.terminal)
        self.terminal.show(result, solution=True)
        return result.status

    def repair(
        self, path: Path, against: Path | None, names: Sequence[str], output: Path | None
    ) -> int:
        if output:
            self.terminal.before_work.append(_require_source)
            self._reserve(output)
        result = api.repair(
            path, against, self.options, names=pairs(names, "--map"), watcher=self.terminal
        )
        if result.repairs and result.ok and output:
            from verifier.readers.common.splice import written_back

            source = written_back(result.repairs[0], self.terminal.models[0], output)
            save({output: [source.text]}, source.encoding)
        return self._shown(result)

    def export(
        self,
        path: Path,
        data: Path | None,
        settings: Settings,
        output: Path,
        better_than: str | None,
    ) -> int:
        from errata.export import export

        if is_paper(Path(str(path).partition(PICK)[0])) and not self.options.run:
            require_well_formed(only_model(load_all(path, self.options), path))  # with all its rows
        bound = number(better_than, "--better-than")
        warnings = export(path, _data(data, settings), output, self.options, bound)
        if self.terminal.output.json or warnings:
            self.terminal.show(Result(warnings))
        return 0

    def show(self, path: Path, page: Page) -> int:
        from errata.show import show_models

        self._reserve_page(page)
        return show_models(load_all(path, self.options), self.terminal.output, page.path)

    def notation(self, path: Path, output: Path | None) -> int:
        from errata.notation import write_sheet

        write_sheet(path, output, self.options, self.terminal.output)
        return 0

    def recheck(self, path: Path) -> int:
        return self._shown(api.recheck(path))

    def report(
        self,
        path: Path | None,
        out: Path,
        instances: Path | None,
        settings: Settings,
        max_size: int | None,
    ) -> int:
        from errata.report.case import bundled_case, read_case
        from errata.report.investigate import investigate
        from errata.report.write import report_files, summary, write_report

        if settings.robot_factor:
            raise refusal("option", "a report takes robot times from its instances, or from --set")
        case = read_case(path or bundled_case(), self.options.notation)
        if instances:
            case = case.with_instances(instances, settings.settings or ())
        self._reserve(*report_files(out))
        self.terminal.streams = False  # its findings are what the errata rest on, and no news
        report = investigate(case, case.options(self.options, max_size), self.terminal)
        self.terminal.stop()
        document = write_report(report, out)
        typer.echo(
            json.dumps(document, indent=1) if self.terminal.output.json else summary(report, out)
        )
        return 0

    def _reserve(self, *paths: Path) -> None:
        """They are looked at once the inputs are known, and before any check begins."""
        self.terminal.before_work.append(lambda _: require_writable(*paths))

    def _reserve_page(self, page: Page) -> None:
        if page.path and page.path.suffix.lower() not in (".html", ".htm"):
            raise refusal(
                "option", f"--html takes a name that ends in .html, not `{page.path.name}`"
            )
        self._reserve(*filter(None, [page.path]))

    def _accepted(self, result: Result, path: Path) -> Result:
        """The result as the next command will give it, with this baseline."""
        findings = [finding for finding in result.findings if finding.code != "internal-error"]
        save({path: [baseline_text(findings, path)]})
        typer.echo(f"{counted(len(findings), 'finding')} saved in {path}", err=True)
        return beyond_baseline(result, read_baseline(path), self.terminal.models)

    def _shown(self, result: Result, page: Page | None = None) -> int:
        if self.new_baseline and not result.refusals:
            result = self._accepted(result, self.new_baseline)
        self.terminal.show(result)
        if page and page.path:
            from errata.report.page import result_page

            save({page.path: [result_page(page.title, result, self.terminal.models)]})
        return result.status


def _require_no_other_file(baseline: Path) -> None:
    """As after `--write-baseline a.mod b.mod`, where the name of the baseline was forgotten."""
    if baseline.is_file() and baseline.stat().st_size:
        with suppress(OSError), baseline.open("rb") as file:
            if FORMAT.encode() not in file.read(limits.FILE_BYTES).replace(b"\0", b""):
                raise refusal("option", f"{baseline} is not a baseline, and would be lost")


def _require_source(models: Sequence[Model]) -> None:
    if not models[0].language.write_back:
        message = f"--output cannot write a repair into {models[0].name}, which is one instance"
        raise refusal("unsupported", message)


def _data(path: Path | None, settings: Settings) -> Given:
    return given(path, settings.settings or (), number(settings.robot_factor, "--robot-factor"))
