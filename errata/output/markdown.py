"""The result of `diff` as Markdown, for a comment on a pull request."""

import re

from errata.report.render import markdown_text
from verifier import Result
from verifier.printing.changes import change_lines, effect_text, overall
from verifier.printing.results import check_text, finding_text, gravest_first, harmless, tally

_MOST_CHARACTERS = 60_000  # GitHub takes a comment of up to 65,536


def markdown(result: Result) -> str:
    verdict = "no change has an effect" if result.ok else tally(result)
    if result.changes:
        verdict = overall(result.changes)
    blocks = [f"**errata diff: {verdict}**"]
    if result.changes:
        rows = (
            (change.name, change.kind, effect_text(change), change.place)
            for change in result.changes
        )
        lines = [
            "| " + " | ".join(markdown_text(harmless(cell)) for cell in row) + " |" for row in rows
        ]
        blocks.append(
            "\n".join(["| family | change | effect | place |", "| --- | --- | --- | --- |", *lines])
        )
    blocks += [
        _fenced("\n".join(change_lines(c)), "diff") for c in result.changes if change_lines(c)
    ]
    blocks += [_fenced(finding_text(finding), "text") for finding in gravest_first(result)]
    blocks.append(_fenced("\n".join(map(check_text, result.checks)), "text"))
    kept, length = list[str](), 0
    for block in blocks:
        if (length := length + len(block) + 2) > _MOST_CHARACTERS:
            kept.append("The rest is too long for a comment. `errata diff` prints all of it.")
            break
        kept.append(block)
    return "\n\n".join(kept)


def _fenced(text: str, language: str) -> str:
    """The fence is longer than any run of backticks in the text, which so stays text."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{harmless(text)}\n{fence}"
