"""Pictures that are drawn once, for SVG and for TikZ."""

import math
from dataclasses import dataclass, field
from html import escape

import networkx

from verifier.model.values import Value, show
from verifier.printing.latex import latex_text

FILLS = ("#bcd7f0", "#f6d7a8", "#c8e4c0", "#e3cdec")
_RADIUS = 13
Point = tuple[float, float]


@dataclass
class Picture:
    """Coordinates are pixels, with y downwards."""

    caption: str
    width: float = 0
    height: float = 0
    _svg: list[str] = field(default_factory=list)
    _tikz: list[str] = field(default_factory=list)

    def text(self, x: float, y: float, text: str, anchor: str = "middle") -> None:
        self._svg.append(
            f'<text x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}">{escape(text)}</text>'
        )
        side = {"middle": "center", "end": "east", "start": "west"}[anchor]
        self._tikz.append(
            rf"\node[anchor={side},inner sep=0] at ({x:.1f},{y:.1f}) {{{latex_text(text)}}};"
        )

    def box(
        self, x: float, y: float, width: float, height: float, fill: str, rounded: float = 2
    ) -> None:
        self._svg.append(
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" '
            f'rx="{rounded}" fill="{fill}" stroke="#334"/>'
        )
        red, green, blue = bytes.fromhex(fill[1:])
        colour = f"{{rgb,255:red,{red};green,{green};blue,{blue}}}"
        self._tikz.append(
            rf"\draw[fill={colour},rounded corners={rounded * 0.68:.1f}pt] ({x:.1f},{y:.1f}) "
            rf"rectangle ++({width:.1f},{height:.1f});"
        )

    def line(self, points: list[tuple[float, float]], dashed: bool = False) -> None:
        dash = ' stroke-dasharray="4 3"' * dashed
        self._svg.append(
            f'<polyline points="{" ".join(f"{x:.1f},{y:.1f}" for x, y in points)}" '
            f'fill="none" stroke="#334"{dash}/>'
        )
        self._tikz.append(
            rf"\draw[{'dashed' * dashed}] {' -- '.join(f'({x:.1f},{y:.1f})' for x, y in points)};"
        )

    def arrow(self, points: list[tuple[float, float]]) -> None:
        (x0, y0), (x, y) = points[-2:]
        angle = math.atan2(y - y0, x - x0)
        left, right = (
            (x - 7 * math.cos(angle + turn), y - 7 * math.sin(angle + turn)) for turn in (0.4, -0.4)
        )
        self.line(points)
        self.line([left, (x, y), right])

    @property
    def svg(self) -> str:
        size = f'viewBox="0 0 {self.width:.0f} {self.height:.0f}" width="{self.width:.0f}"'
        return (
            f'<svg {size} role="img" aria-label="{escape(self.caption)}">{"".join(self._svg)}</svg>'
        )

    @property
    def tikz(self) -> str:
        return "\n".join(
            [
                r"\begin{tikzpicture}[x=0.7pt,y=-0.7pt,font=\footnotesize]",
                *self._tikz,
                r"\end{tikzpicture}",
            ]
        )


def graph_picture(
    caption: str, nodes: list[Value], arcs: dict[tuple[Value, Value], str]
) -> Picture:
    """Each arc has a label, which may be empty."""
    graph = networkx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(arcs)
    places = _in_layers(graph) if _suits_layers(graph) else _in_a_ring(list(graph))
    width, height = (max(axis) + 34 for axis in zip(*places.values(), strict=True))
    picture = Picture(caption, width, height)
    for (tail, head), text in arcs.items():
        (x0, y0), (x1, y1) = places[tail], places[head]
        if tail == head:
            picture.arrow(
                [(x0 + 8, y0 - 10), (x0 + 22, y0 - 20), (x0 + 27, y0 - 4), (x0 + _RADIUS, y0)]
            )
            label_at = (x0 + 8, y0 - 21)
        else:
            dx, dy = (d / math.hypot(x1 - x0, y1 - y0) for d in (x1 - x0, y1 - y0))
            aside = 4 if (head, tail) in arcs else 0  # opposite arcs run side by side
            x0, y0, x1, y1 = x0 + aside * dy, y0 - aside * dx, x1 + aside * dy, y1 - aside * dx
            picture.arrow(
                [(x0 + _RADIUS * dx, y0 + _RADIUS * dy), (x1 - _RADIUS * dx, y1 - _RADIUS * dy)]
            )
            label_at = (0.6 * x0 + 0.4 * x1 + 10 * dy, 0.6 * y0 + 0.4 * y1 - 10 * dx)
        if text:
            picture.text(*label_at, text)
    for node, (x, y) in places.items():
        picture.box(x - _RADIUS, y - _RADIUS, 2 * _RADIUS, 2 * _RADIUS, "#ffffff", _RADIUS)
        picture.text(x, y, show(node))
    return picture


def _suits_layers(graph: networkx.DiGraph) -> bool:
    """An arc that skips a layer could pass behind a node, and read as two arcs."""
    if not networkx.is_directed_acyclic_graph(graph):
        return False
    layers = enumerate(networkx.topological_generations(graph))
    layer = {node: column for column, nodes in layers for node in nodes}
    return all(layer[head] == layer[tail] + 1 for tail, head in graph.edges)


def _in_layers(graph: networkx.DiGraph) -> dict[Value, Point]:
    return {
        node: (30 + 70 * column, 26 + 38 * row)
        for column, nodes in enumerate(networkx.topological_generations(graph))
        for row, node in enumerate(nodes)
    }


def _in_a_ring(nodes: list[Value]) -> dict[Value, Point]:
    radius = 0 if len(nodes) == 1 else 20 + 10 * len(nodes)
    angles = {node: 2 * math.pi * at / len(nodes) for at, node in enumerate(nodes)}
    top = max(math.sin(angle) for angle in angles.values())
    return {
        node: (30 + radius * (1 - math.cos(angle)), 30 + radius * (top - math.sin(angle)))
        for node, angle in angles.items()
    }
