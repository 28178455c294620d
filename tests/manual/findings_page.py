"""notes/findings.md, from the catalogue."""

import difflib

from verifier.catalogue import TOPICS, entries

HEAD = """\
<!-- Made from verifier/catalogue by `make manual`. -->
# Findings

Every [finding](commands.md#findings-and-witnesses) has one of the codes below.
`errata explain CODE` prints its entry. In the examples, a line with `-` belongs to the wrong
version, and a line with `+` to the mended one."""


def page():
    blocks = [HEAD]
    for topic, title in TOPICS.items():
        if chosen := [entry for entry in entries() if entry.topic == topic]:
            rows = [f"| [`{e.code}`](#{e.code}) | {e.summary} |" for e in chosen]
            blocks += [f"## {title}", "\n".join(["| code | meaning |", "| --- | --- |", *rows])]
            blocks += [block for entry in chosen for block in section(entry)]
    return "\n\n".join(blocks) + "\n"


def section(entry):
    yield f"### `{entry.code}`"
    yield f"{entry.summary}\n{entry.details}"
    yield f"**Why it matters.** {entry.why}"
    yield f"**False alarms.** {entry.false_alarms}"
    if not (examples := entry.examples):
        yield f"There is no example. {entry.no_example}"
        return
    wrong, mended = (
        session(examples.common | example.files, example.commands)
        for example in (examples.wrong, examples.mended)
    )
    lines = (line.rstrip() for line in difflib.ndiff(wrong, mended) if not line.startswith("?"))
    yield "\n".join(["```diff", *lines, "```"])


def session(files, commands):
    lines = [line for name, text in files.items() for line in [f"$ cat {name}", *text.splitlines()]]
    return lines + [f"$ {command}" for command in commands]
