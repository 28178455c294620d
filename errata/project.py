"""Commands whose options default to `[tool.errata]` of the project."""

import os
from pathlib import Path
from typing import Any, get_type_hints

from typer.core import TyperCommand

from errata.flags import OutputOrSarif


class ProjectCommand(TyperCommand):
    """The arguments are parsed twice, since the first model says which project it is."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        rest = super().parse_args(ctx, list(args))
        given = dict(ctx.params)
        named = (given.get(p.name) for p in self.params if p.param_type_name == "argument")
        first = next((value for value in named if value), ".")
        start = Path(first[0] if isinstance(first, list | tuple) else first)
        if not (files := list(dict.fromkeys([*_above(start), *_above(Path())]))):
            return rest
        from errata.output.terminal import concluding
        from errata.pyproject import defaults_in

        form = OutputOrSarif(json=bool(given.get("json")), sarif=bool(given.get("sarif")))
        with concluding(form):
            defaults = defaults_in(files, _options_of(ctx.find_root().command))
        if given.get("select"):
            defaults.pop("ignore", None)  # what is asked for by name is reported
        if form.form != "text":
            defaults = {k: v for k, v in defaults.items() if k not in ("json", "sarif")}
        ctx.default_map, ctx.params = defaults, {}
        return super().parse_args(ctx, args)


def _options_of(program: Any) -> dict[str, tuple[str, Any]]:
    """The long options of all commands, each with the name and the type of its parameter."""
    return {
        flag.removeprefix("--"): (parameter.name, get_type_hints(command.callback)[parameter.name])
        for command in program.commands.values()
        for parameter in command.params
        for flag in parameter.opts
        if flag.startswith("--")
    }


def _above(start: Path) -> list[Path]:
    """Each pyproject.toml from there up to the root of the repository, the nearest first."""
    start, files = Path(os.path.abspath(start)), []
    for folder in (start, *start.parents):
        if os.path.isfile(folder / "pyproject.toml"):
            files.append(Path(os.path.relpath(folder / "pyproject.toml")))
        if os.path.exists(folder / ".git"):
            break
    return files
