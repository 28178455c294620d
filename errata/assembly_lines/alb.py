"""`.alb` files, the usual format of assembly line balancing instances."""

import re
from dataclasses import dataclass, field

from verifier import Finding, InputError
from verifier.model.findings import refusal
from verifier.model.source import Source, Span
from verifier.model.values import Data, Members, Number, parse_number, tidy
from verifier.model.wording import nearest
from verifier.readers.common.text import SIGNS

_SECTIONS = (
    "number of tasks",
    "cycle time",
    "order strength",
    "task times",
    "precedence relations",
    "robot times",
)
_HEADER = re.compile(r"<\s*([^<>]*?)\s*>(.*)")


@dataclass
class _Section:
    header: Span
    lines: list[tuple[str, Span]] = field(default_factory=list)


def is_alb(source: Source) -> bool:
    return source.name.lower().endswith(".alb") or bool(
        re.search(r"(?im)^\W*<\s*number\s+of\s+tasks", source.text)
    )


def read_alb(source: Source, robot_factor: Number | None = None) -> tuple[Data, list[Finding]]:
    """The inputs I, J, TC, t, P, L and NA, and warnings about what was not read.

    Robots can do the tasks in `<robot times>`. With `robot_factor` they can do all others too, in
    that multiple of the human time.
    """
    sections, warnings = _sections(source)
    for name in ("number of tasks", "cycle time", "task times"):
        if name not in sections:
            raise refusal("data", f"the section <{name}> is missing", Span(source, 0, 0))
    count = _single(sections["number of tasks"])
    human = _times(sections["task times"], count)
    if len(human) != count:
        message = f"there are {count} tasks, but {len(human)} task times"
        raise refusal("data", message, sections["task times"].header)
    robot = _times(sections["robot times"], count) if "robot times" in sections else {}
    tasks = range(1, len(human) + 1)
    if robot_factor is not None:
        robot = {task: tidy(human[task] * robot_factor) for task in tasks} | robot
    before = {task: Members() for task in tasks}
    for text, span in (
        sections["precedence relations"].lines if "precedence relations" in sections else []
    ):
        if len(pair := re.split(r"\s*[,;]\s*|\s+", text)) != 2:
            raise refusal("data", f"expected two tasks, as in `1,2`, not `{text}`", span)
        before[_task(pair[1], count, span)][_task(pair[0], count, span)] = None
    earlier = {task for predecessors in before.values() for task in predecessors}
    times = {"H": human, "R": human | robot}
    return {
        "I": {(): count},
        "J": {(): count},
        "TC": {(): _single(sections["cycle time"])},
        "t": {(task, worker): times[worker][task] for task in tasks for worker in times},
        "P": {(task,): before[task] for task in tasks},
        "L": {(): Members.of(task for task in tasks if task not in earlier)},
        "NA": {("H",): Members(), ("R",): Members.of(task for task in tasks if task not in robot)},
    }, warnings


def _sections(source: Source) -> tuple[dict[str, _Section], list[Finding]]:
    """Whatever stands above the first section is a title."""
    sections: dict[str, _Section] = {}
    current, warnings = _Section(Span(source, 0, 0)), list[Finding]()
    for line in re.finditer(r"[^\r\n]+", source.text):
        text, span = line[0].translate(str.maketrans(SIGNS)).strip(), Span(source, *line.span())
        if header := _HEADER.fullmatch(text):
            name, text = " ".join(header[1].lower().split()), header[2].strip()
            if name == "end":
                if rest := re.compile(r"<\s*\w").search(source.text, line.end()):
                    raise refusal(
                        "data",
                        "a section follows <end>: is this more than one instance?",
                        Span(source, *rest.span()),
                    )
                return sections, warnings
            if name in sections:
                raise refusal("data", f"the section <{name}> is given twice", span)
            if name not in _SECTIONS:
                if (meant := nearest(name, _SECTIONS)) and "stations" not in name:
                    raise refusal(
                        "data", f"there is no section <{name}>", span, f"did you mean <{meant}>?"
                    )
                warnings.append(
                    Finding("unused", "warning", f"the section <{name}> is ignored", span)
                )
            current = sections[name] = _Section(span)
        if text:
            current.lines.append((text, span))
    end = len(source.text.rstrip())
    raise refusal("data", "there is no <end>: is the file cut off?", Span(source, end, end))


def _number(text: str, span: Span) -> Number:
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        raise refusal(
            "data", f"{text} is ambiguous: the comma may mark decimals or thousands", span
        )
    if (value := parse_number(text.replace(",", "."))) is None:
        raise refusal("data", f"expected a number, not `{text}`", span)
    return value


def _single(section: _Section) -> Number:
    if len(section.lines) != 1:
        raise _wrong_count(section)
    return _number(*section.lines[0])


def _wrong_count(section: _Section) -> InputError:
    return refusal(
        "data",
        f"{section.header.text.strip()} takes one number, not {len(section.lines)} lines",
        section.header,
    )


def _task(text: str, count: Number, span: Span) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text) or not 1 <= int(text) <= count:
        raise refusal("data", f"`{text}` is not one of the tasks 1 to {count}", span)
    return int(text)


def _times(section: _Section, count: Number) -> dict[int, Number]:
    times: dict[int, Number] = {}
    for text, span in section.lines:
        if len(fields := text.split()) != 2:
            raise refusal("data", f"expected a task and its time, not `{text}`", span)
        if (task := _task(fields[0], count, span)) in times:
            raise refusal("data", f"task {task} has two times", span)
        times[task] = _number(fields[1], span)
    return times
