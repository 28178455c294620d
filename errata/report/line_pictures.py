"""The precedence graph and the station chart of a witness."""

from errata.report.canvas import FILLS, Picture, graph_picture
from errata.report.case import Pictures
from verifier.model.values import Data, Key, Members, Value, is_number, show

_LANE, _MARGIN, _WIDTH = 26, 92, 190


def precedence_graph(spec: Pictures, data: Data) -> Picture | None:
    """The input is either a set of predecessors for each item, or one set of arcs."""
    table = {
        key: v
        for key, v in data.get(spec.predecessors, {}).items()
        if isinstance(v, Members) and len(key) < 2
    }
    arcs = [
        (member, *key) if key else member for key, members in table.items() for member in members
    ]
    pairs = {arc: "" for arc in arcs if isinstance(arc, tuple) and len(arc) == 2}
    if not pairs:
        return None
    return graph_picture("Precedence", [key[0] for key in table if key], pairs)


def station_chart(spec: Pictures, caption: str, data: Data, solution: Data) -> Picture | None:
    """One lane for each place and resource.

    Without start times, a lane's items follow each other.
    """
    chosen = [
        key
        for key, value in solution.get(spec.assignment, {}).items()
        if value == 1 and len(key) in (2, 3)
    ]
    if not chosen:
        return None
    durations, starts = data.get(spec.duration, {}), solution.get(spec.start, {})
    places = dict.fromkeys(key[1] for key in solution[spec.assignment])
    resources = list(dict.fromkeys(key[2:] for key in solution[spec.assignment]))
    lanes: dict[Key, list[tuple[str, float, float]]] = {}
    for place in places:
        for item, _, *resource in sorted(
            (key for key in chosen if key[1] == place), key=lambda key: resources.index(key[2:])
        ):
            bars = lanes.setdefault((place, *resource), [])
            length: Value = durations.get((item, *resource), durations.get((item,), 1))
            start = starts.get((item,), bars[-1][1] + bars[-1][2] if bars else 0)
            bars.append((show(item), float(start), float(length) if is_number(length) else 1))
        if not any(key[0] == place for key in lanes):
            lanes[place,] = []
    horizon = data.get(spec.horizon, {}).get((), 0)
    scale = _WIDTH / max(
        1e-9,
        float(horizon),
        *(start + length for bars in lanes.values() for _, start, length in bars),
    )
    picture, y = Picture(caption, _MARGIN + _WIDTH + 34), 6.0
    for lane, bars in lanes.items():
        picture.text(
            _MARGIN - 8, y + _LANE / 2, f"{spec.place} {', '.join(map(show, lane))}", "end"
        )
        ends: list[float] = []  # items that overlap go on tracks of their own
        for name, start, length in sorted(bars, key=lambda bar: bar[1]):
            track = next((at for at, end in enumerate(ends) if end <= start), len(ends))
            ends[track : track + 1] = [start + length]
            fill = FILLS[resources.index(lane[1:]) % len(FILLS)]
            picture.box(
                _MARGIN + start * scale,
                y + 3 + track * (_LANE - 6),
                max(length * scale, 2),
                _LANE - 6,
                fill,
            )
            middle = (
                length * scale / 2 if length else 9
            )  # an item of no length has its name beside it
            picture.text(
                _MARGIN + start * scale + middle, y + _LANE / 2 + track * (_LANE - 6), name
            )
        y += _LANE + (_LANE - 6) * max(len(ends) - 1, 0)
    for time, text in [
        (0, "0"),
        *([(horizon, f"{spec.horizon} = {show(horizon)}")] if horizon else []),
    ]:
        picture.line(
            [(_MARGIN + float(time) * scale, 2), (_MARGIN + float(time) * scale, y + 4)],
            dashed=bool(time),
        )
        picture.text(_MARGIN + float(time) * scale, y + 14, text)
    picture.height = y + 24
    return picture
