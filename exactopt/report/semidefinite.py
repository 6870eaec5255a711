"""The spectra of an SDP's solution, and the convergence of its method."""

import math
from typing import Any

import numpy as np

from exactopt.certify.result import Result
from exactopt.model.numbers import Scaled
from exactopt.model.semidefinite import Semidefinite
from exactopt.report import svg
from exactopt.solvers.sdp.floats import packed_places

_FLOOR = 1e-17


def _spectrum(problem: Semidefinite, packed: Scaled, descending: bool) -> list[svg.Point]:
    entries = np.array(packed.floats())
    values = np.concatenate([np.linalg.eigvalsh(entries[packed_places(*cell)]) for cell in problem.blocks.cells])
    logs = sorted(np.log10(np.maximum(values, _FLOOR * max(1.0, values.max()))).tolist(), reverse=descending)
    return list(enumerate(logs, 1))


def _spectra(problem: Semidefinite, answer: Any) -> str:
    series = []
    for side, own in ((answer.matrix, problem), (answer.vector, problem), (answer.ray, problem.without_cost())):
        if side and not side.chain:
            packed = side.values if side.is_matrix else own.slack(side.values)
            name, colour = ("matrix", svg.BLUE) if side.is_matrix else ("slack", svg.ORANGE)
            name, colour = (f"ray's {name}", svg.GREY) if side is answer.ray else (name, colour)
            series.append((name, colour, _spectrum(problem, packed, side.is_matrix)))
    if not series:
        return ""
    axes = svg.Axes.around([point for _, _, points in series for point in points], 320)
    parts = [axes.dots(points, colour, 4.5 if len(points) < 60 else 2) for _, colour, points in series]
    colours = {svg.BLUE: "blue", svg.ORANGE: "orange", svg.GREY: "grey"}
    legend = " and ".join(f"the {name} ({colours[colour]})" for name, colour, _ in series)
    caption = f"The eigenvalues of {legend}, in floats. At an optimum, one of each pair is zero."
    return svg.figure([axes.frame("position", "eigenvalue", counted=True, powers=True), *parts], axes.height, caption)


def _convergence(steps: list[dict[str, Any]]) -> str:
    def size(step: dict[str, Any]) -> float | None:
        measure = step.get("gap") or step.get("gain")
        return math.log10(abs(measure)) if measure else step.get("log10_residual")

    points = [(float(k), max(value, -400.0)) for k, step in enumerate(steps) if (value := size(step)) is not None]
    if len(points) < 2:
        return ""
    axes = svg.Axes.around(points, 300)
    parts = [
        axes.frame("step", "distance", counted=True, powers=True),
        axes.line(points, svg.BLUE),
        axes.dots(points, svg.BLUE, 2.5),
    ]
    caption = (
        "Convergence: the relative gap at each step (for Newton's method the residual, for dual simplex the gain)."
    )
    return svg.figure(parts, axes.height, caption)


def pictures(problem: Semidefinite, result: Result) -> list[str]:
    return [_spectra(problem, result._witnesses["answer"]), _convergence(result.trace or [])]
