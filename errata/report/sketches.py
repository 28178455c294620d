"""Pictures that need no case file: arcs as a graph, and periods and start times as bars."""

from errata.report.canvas import FILLS, Picture, graph_picture
from verifier import Model
from verifier.model.values import Data, Key, Members, Value, is_number, show
from verifier.printing.layout import arc_positions, durations_of, periods_of

_MOST_NODES, _MOST_PERIODS, _MOST_SERIES, _MOST_GRAPHS = 20, 16, 12, 3
_COLUMN, _BAR, _LINE, _WIDTH = 44, 24, 44, 240
_LARGEST = 10**100


def data_sketches(data: Data) -> list[Picture]:
    """Each set of pairs, and each indexed set whose members are its own subscripts."""
    found = []
    for name, table in data.items():
        if not all(isinstance(members, Members) for members in table.values()):
            continue
        nodes = [key[0] for key in table if len(key) == 1]
        if nodes:
            arcs = [(member, *key) for key, members in table.items() for member in members]
            caption = f"{name}: arrows lead from the members of a set to its subscript"
            if any(tail not in nodes for tail, _ in arcs):
                continue
        else:
            arcs, caption = list(table.get((), ())), f"The pairs in {name}"
        pairs = {arc: "" for arc in arcs if isinstance(arc, tuple) and len(arc) == 2}
        if len(pairs) == len(arcs):
            found.append(_graph(caption, nodes, pairs))
    return list(filter(None, found))[:_MOST_GRAPHS]


def solution_sketches(caption: str, model: Model, data: Data, solution: Data) -> list[Picture]:
    graphs = []
    for name, table in solution.items():
        if ends := arc_positions(name, model):
            graphs.append(_flows(f"{caption}; {name}", table, ends))
    drawn = list(filter(None, graphs))[:_MOST_GRAPHS]
    schedules = [
        _schedule(f"{caption}; from {start} to {start} + {length}", solution[start], data[length])
        for start, length in durations_of(model).items()
        if start in solution and length in data
    ]
    return list(filter(None, [*schedules, _timeline(caption, model, data | solution), *drawn]))


def _is_drawable(value: Value) -> bool:
    return is_number(value) and abs(value) < _LARGEST


def _schedule(caption: str, starts: dict[Key, Value], lengths: dict[Key, Value]) -> Picture | None:
    """One lane for each item, with the times of its two ends."""
    spans = {
        ", ".join(map(show, key)): (start, start + lengths[key])
        for key, start in starts.items()
        if _is_drawable(start) and _is_drawable(lengths.get(key)) and lengths[key] >= 0
    }
    if not 0 < len(spans) <= _MOST_NODES:
        return None
    times = [0, *(time for span in spans.values() for time in span)]
    scale = _WIDTH / float(max(times) - min(times) or 1)
    margin = 56 + 7 * max(map(len, spans))
    picture = Picture(caption, margin + _WIDTH + 48, _BAR * len(spans) + 8)
    for lane, (name, (start, end)) in enumerate(spans.items()):
        left, right = (margin + float(time - min(times)) * scale for time in (start, end))
        middle = _BAR * (lane + 0.5) + 4
        picture.text(2, middle, name, "start")
        picture.box(left, middle - 9, max(right - left, 2), 18, FILLS[0])
        picture.text(left - 4, middle, _number(start), "end")
        picture.text(right + 5, middle, _number(end), "start")
    return picture


def _number(value: Value) -> str:
    is_long = len(show(value)) > 6 and _is_drawable(value)
    return f"{float(value):.3g}" if is_long else show(value)


def _graph(
    caption: str, nodes: list[Value], arcs: dict[tuple[Value, Value], str]
) -> Picture | None:
    every = list(dict.fromkeys([*nodes, *(end for arc in arcs for end in arc)]))
    return graph_picture(caption, every, arcs) if arcs and len(every) <= _MOST_NODES else None


def _flows(caption: str, table: dict[Key, Value], ends: tuple[int, int]) -> Picture | None:
    """An arc carries its value unless all are 1, and any further subscripts in brackets."""
    used = {key: value for key, value in table.items() if value != 0 and len(key) > max(ends)}
    all_ones = all(value == 1 for value in used.values())
    labels: dict[tuple[Value, Value], list[str]] = {}
    for key, value in used.items():
        tail, head = (key[at] for at in ends)
        rest = ", ".join(show(part) for at, part in enumerate(key) if at not in ends)
        text = ("" if all_ones else _number(value)) + (f" ({rest})" if rest else "")
        labels.setdefault((tail, head), []).append(text.strip())
    nodes = [key[at] for at in ends for key in table if len(key) > at]
    return _graph(caption, nodes, {arc: ", ".join(texts) for arc, texts in labels.items()})


def _timeline(caption: str, model: Model, values: Data) -> Picture | None:
    """One line of bars for each series that is not all 0, each on a scale of its own."""
    series: dict[str, dict[Value, Value]] = {}
    over = periods_of(model)
    index, positions = over.index, over.positions
    for name in sorted(positions, key=lambda name: name not in model.varying):
        at = positions[name]
        for key, value in values.get(name, {}).items():
            if len(key) > at and is_number(key[at]) and _is_drawable(value):
                rest = ", ".join(map(show, key[:at] + key[at + 1 :]))
                series.setdefault(f"{name} ({rest})" if rest else name, {})[key[at]] = value
    periods = sorted({period for line in series.values() for period in line})
    lines = [name for name, line in series.items() if any(line.values())]
    if not lines or len(periods) > _MOST_PERIODS:
        return None
    if len(lines) > _MOST_SERIES:
        caption += f" ({_MOST_SERIES} of {len(lines)} series)"
        lines = lines[:_MOST_SERIES]
    margin = 16 + 7 * max(map(len, [index, *lines]))
    right = margin + _COLUMN * len(periods)
    picture = Picture(f"{caption}; over {index}", right + 4, _LINE * len(lines) + 24)
    centres = {period: margin + _COLUMN * (at + 0.5) for at, period in enumerate(periods)}
    for row, name in enumerate(lines, 1):
        base, line = _LINE * row, series[name]
        picture.text(margin - 8, base - 8, name, "end")
        picture.line([(margin, base), (right, base)])
        for period, value in line.items():
            height = _BAR * float(abs(value) / max(map(abs, line.values())))
            if value:
                fill = FILLS[0] if value > 0 else FILLS[1]
                picture.box(centres[period] - 12, base - height, 24, height, fill, 0)
            picture.text(centres[period], base - height - 8, _number(value))
    picture.text(margin - 8, picture.height - 12, index, "end")
    for period, centre in centres.items():
        picture.text(centre, picture.height - 12, show(period))
    return picture
