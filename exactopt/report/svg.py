"""The few kinds of chart that the report needs. Every text passes through `text`, which escapes it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

WIDTH = 720
BLUE, ORANGE, GREY = "#1f6fb2", "#c8560c", "#6b7280"

Point = tuple[float, float]


def text(x: float, y: float, content: str, anchor: str = "start", turned: bool = False, most: int = 26) -> str:
    shown = content if len(content) <= most else content[: most - 1] + "…"
    turn = f' transform="rotate(-45 {x:.1f} {y:.1f})"' if turned else ""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{turn}>{escape(shown)}</text>'


def rectangle(x: float, y: float, width: float, height: float, fill: str, tip: str = "") -> str:
    title = f"<title>{escape(tip)}</title>" if tip else ""
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{fill}">{title}</rect>'


def figure(parts: Iterable[str], height: float, caption: str) -> str:
    opening = f'<svg viewBox="0 0 {WIDTH} {height:.0f}" role="img" aria-label="{escape(caption)}">'
    return f"<figure>{opening}{''.join(parts)}</svg><figcaption>{escape(caption)}</figcaption></figure>"


def _ticks(low: float, high: float) -> list[float]:
    rough = (high - low) / 6
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


@dataclass(frozen=True)
class Axes:
    low: Point
    high: Point
    height: float = 400

    @staticmethod
    def around(points: Sequence[Point], height: float, margin: float = 0.06) -> "Axes":
        low, high = [min(axis) for axis in zip(*points)], [max(axis) for axis in zip(*points)]
        pads = [margin * (b - a) if b - a > 1e-9 * abs(a) + 1e-200 else max(1.0, abs(a) / 2) for a, b in zip(low, high)]
        return Axes((low[0] - pads[0], low[1] - pads[1]), (high[0] + pads[0], high[1] + pads[1]), height)

    def place(self, point: Point) -> Point:
        across, up = ((value - a) / (b - a) for value, a, b in zip(point, self.low, self.high))
        return 70 + across * (WIDTH - 90), self.height - 45 - up * (self.height - 60)

    def line(self, points: Iterable[Point], colour: str, width: float = 2, fill: str = "none") -> str:
        path = " ".join("{:.1f},{:.1f}".format(*self.place(point)) for point in points)
        shape = "polyline" if fill == "none" else "polygon"
        return f'<{shape} points="{path}" fill="{fill}" stroke="{colour}" stroke-width="{width}"/>'

    def dots(self, points: Iterable[Point], colour: str, radius: float = 3.5) -> str:
        places = map(self.place, points)
        return "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{colour}"/>' for x, y in places)

    def frame(self, across: str, up: str, counted: bool = False, powers: bool = False) -> str:
        """`counted` keeps whole numbers only along the bottom; `powers` labels the side as powers of ten."""
        parts = []
        for x in (x for x in _ticks(self.low[0], self.high[0]) if not counted or x == round(x)):
            parts += [self.line([(x, self.low[1]), (x, self.high[1])], "#e5e7eb", 1)]
            parts += [text(self.place((x, 0))[0], self.height - 28, f"{x:.6g}", "middle")]
        for y in (y for y in _ticks(self.low[1], self.high[1]) if not powers or y == round(y)):
            parts += [self.line([(self.low[0], y), (self.high[0], y)], "#e5e7eb", 1)]
            parts += [text(64, self.place((0, y))[1] + 4, f"1e{y:.0f}" if powers else f"{y:.6g}", "end")]
        return "".join([*parts, text(WIDTH / 2, self.height - 8, across, "middle", most=60), text(4, 10, up, most=60)])


def bars(items: Sequence[tuple[str, float, str]], caption: str) -> str:
    """From (name, size, label)."""
    largest, parts = max((abs(size) for _, size, _ in items), default=0.0) or 1.0, []
    for k, (name, size, label) in enumerate(items):
        length, y = max(1.0, 380 * abs(size) / largest), 22 * k + 6
        parts += [text(190, y + 13, name, "end"), rectangle(198, y, length, 17, BLUE if size >= 0 else ORANGE, name)]
        parts.append(text(204 + length, y + 13, label))
    return figure(parts, 22 * len(items) + 10, caption)
