"""Pictures of a linear or quadratic program."""

import math
from fractions import Fraction
from itertools import pairwise, product

from exactopt.certify.result import Result, public
from exactopt.convex.conflicts import labels_of, weights_of
from exactopt.model.display import decimal_text
from exactopt.model.numbers import ZERO, to_fraction
from exactopt.model.program import Program
from exactopt.report import svg
from exactopt.solvers.lp.driver import solve_lp

Exact = tuple[Fraction, Fraction]

_MOST_BARS = 25
_MOST_ROWS_IN_THE_PLANE = 200
_MOST_LABELS = 12
_MOST_POINTS_ACROSS = 50


def _largest(names: list[str], values: list[Fraction], what: str) -> str:
    ranked = sorted(((name, v) for name, v in zip(names, values) if v), key=lambda pair: -abs(pair[1]))
    items = [(name, float(value / abs(ranked[0][1])), decimal_text(value, 6)) for name, value in ranked[:_MOST_BARS]]
    more = f": the {_MOST_BARS} largest of {len(ranked)} that are not zero" if len(ranked) > _MOST_BARS else ""
    return svg.bars(items, f"{what}{more}.") if items else ""


def _clipped(polygon: list[Exact], normal: Exact, side: Fraction) -> list[Exact]:
    """The part where normal·p ≥ side."""
    result = []
    for p, q in pairwise(polygon + polygon[:1]):
        a, b = (normal[0] * point[0] + normal[1] * point[1] - side for point in (p, q))
        result += [p] if a >= 0 else []
        result += [(p[0] + (q[0] - p[0]) * a / (a - b), p[1] + (q[1] - p[1]) * a / (a - b))] if a * b < 0 else []
    return result


def _half_planes(program: Program) -> list[tuple[str, Exact, Fraction]]:
    return [
        (name, (sign * to_fraction(row.get(0, ZERO)), sign * to_fraction(row.get(1, ZERO))), sign * to_fraction(side))
        for name, (lower, row, upper) in zip(["", "", *program.row_names], program.bounds_and_rows)
        for sign, side in ((1, lower), (-1, upper))
        if side is not None and row
    ]


def _box(low: Exact, high: Exact) -> list[Exact]:
    return [low, (high[0], low[1]), high, (low[0], high[1])]


def _region(planes: list[tuple[str, Exact, Fraction]], polygon: list[Exact]) -> list[Exact]:
    for _, normal, side in planes:
        polygon = _clipped(polygon, normal, side)
    return polygon


def _floats(points: list[Exact]) -> list[svg.Point]:
    return [(float(x), float(y)) for x, y in points]


def _integer_points(program: Program, planes: list[tuple[str, Exact, Fraction]], window: list[Exact]) -> list[Exact]:
    """The feasible ones in the window, if both columns are integer and there are few enough to tell apart."""
    spans = [range(math.ceil(low), math.floor(high) + 1) for low, high in zip(window[0], window[2])]
    if len(program.integers) < 2 or max(span.stop - span.start for span in spans) > _MOST_POINTS_ACROSS:
        return []
    points = [(Fraction(x), Fraction(y)) for x, y in product(*spans)]
    return [p for p in points if all(normal[0] * p[0] + normal[1] * p[1] >= side for _, normal, side in planes)]


def _path(program: Program, result: Result) -> list[Exact]:
    steps = [step for step in result.trace or () if "point" in step]
    if not steps and not program.hessian and not program.integers:
        solve_lp(program, "simplex", lambda step: steps.append(public(step)))
    return [(step["point"][0], step["point"][1]) for step in steps]


def _plane(program: Program, result: Result) -> str:
    planes, path, far = _half_planes(program), _path(program, result), Fraction(10**30)
    answer: Exact = (result.x[0], result.x[1])
    corners = [p for p in _region(planes, _box((-far, -far), (far, far))) if max(map(abs, p)) < far]
    axes = svg.Axes.around(_floats([*corners, *path, answer]), 460, margin=0.25)
    window = _box(*((Fraction(x), Fraction(y)) for x, y in (axes.low, axes.high)))
    parts = [
        axes.frame(program.column_names[0], program.column_names[1]),
        axes.line(_floats(_region(planes, window)), svg.BLUE, 1.5, "#1f6fb22e"),
    ]
    for name, normal, side in (plane for plane in planes if plane[0]):
        edge = _floats([p for p in _clipped(window, normal, side) if normal[0] * p[0] + normal[1] * p[1] == side])
        parts.append(axes.line(edge, svg.GREY, 1))
        if len(edge) > 1 and len(planes) <= _MOST_LABELS:
            (x0, y0), (x1, y1) = sorted(map(axes.place, edge[:2]))
            parts.append(svg.text(x0 + 0.93 * (x1 - x0), y0 + 0.93 * (y1 - y0) - 5, name, "end"))
    parts.append(axes.dots(_floats(_integer_points(program, planes, window)), svg.BLUE))
    parts += [axes.line(_floats(path), svg.ORANGE, 2.5), axes.dots(_floats(path), svg.ORANGE)]
    if result.ray is not None:
        reach = min((b - a) / abs(float(d)) for a, b, d in zip(axes.low, axes.high, result.ray) if d) / 7
        end = (answer[0] + Fraction(reach) * result.ray[0], answer[1] + Fraction(reach) * result.ray[1])
        parts.append(axes.line(_floats([answer, end]), "#111", 3))
    x, y = axes.place(_floats([answer])[0])
    label = f"({decimal_text(answer[0], 5)}, {decimal_text(answer[1], 5)})"
    parts += [axes.dots(_floats([answer]), "#111", 6), svg.text(x + 10, y + 18, label, most=40)]
    walked = (
        f", the path of the {'active-set' if program.hessian else 'simplex'} method (orange)" if len(path) > 1 else ""
    )
    marked = (
        "the optimum" if result.status == "optimal" else "a feasible point" + " with the ray" * (result.ray is not None)
    )
    region = "The relaxation's region" if program.integers else "The feasible region"
    return svg.figure(
        ['<g class="label">', *parts, "</g>"], axes.height, f"{region} (blue){walked} and {marked} (black)."
    )


def pictures(program: Program, result: Result) -> list[str]:
    columns = list(program.column_names)
    if result.status == "infeasible" and result.y is not None:
        weights = [abs(to_fraction(weight)) for weight in weights_of(program, result._witnesses["y"])]
        return [_largest(labels_of(program), weights, "The weight of each conflicting row and bound")]
    if result.x is not None and len(columns) == 2 and len(program.row_names) <= _MOST_ROWS_IN_THE_PLANE:
        return [_plane(program, result)]
    vectors = [
        (columns, result.x, "The point"),
        (columns, result.ray, "The direction"),
        (list(program.row_names), result.y, "The rows' multipliers"),
    ]
    return [_largest(*vector) for vector in vectors if vector[1] is not None]
