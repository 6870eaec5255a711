"""Results as text for a terminal, and as the JSON that scripts read."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from typing import Any

from exactopt.certify.result import Result
from exactopt.cli import tableau_view, transport_view
from exactopt.cli.cells import cell
from exactopt.formats.reading import Problem
from exactopt.model.display import aligned, decimal_text, labelled, with_decimal
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.transport import Transport

_TITLES = {"x": "point", "y": "multipliers", "ray": "ray", "u": "potentials u", "v": "potentials v"}


def named_values(problem: Problem, result: Result) -> dict[str, Any]:
    if isinstance(problem, Transport):
        return {} if not result.verified else transport_view.named_values(problem, result)
    if isinstance(problem, Semidefinite):
        return {key: getattr(result, key) for key in ("x", "y", "ray")}
    names = {"x": problem.column_names, "y": problem.row_names, "ray": problem.column_names}
    return {key: None if (v := getattr(result, key)) is None else dict(zip(names[key], v)) for key in names}


def _digits(result: Result) -> int:
    """Enough to show where the two bounds part."""
    if result.lower is None or result.upper is None or result.lower == result.upper:
        return 15
    return min(60, max(15, int(abs(result.upper) / (result.upper - result.lower)).bit_length() * 3 // 10 + 3))


def summary_lines(result: Result) -> list[tuple[str, str]]:
    lines = [("status", result.status)]
    if result.objective is not None:
        lines.append(("objective", with_decimal(result.objective)))
    elif result.status == "enclosed":
        for side, value, outward in (("lower", result.lower, ROUND_FLOOR), ("upper", result.upper, ROUND_CEILING)):
            lines.append((side, "not proved" if value is None else with_decimal(value, _digits(result), outward)))
        if result.lower is not None and result.upper is not None:
            lines.append(("width", decimal_text(result.upper - result.lower, 2, ROUND_CEILING)))
    if result.fallback:
        lines.append(("fallback", result.fallback))
    lines.append(("checked", "yes, exactcheck accepted the certificate" if result.verified else "nothing was proved"))
    return lines


def summary_text(result: Result) -> str:
    return labelled(summary_lines(result))


def _by_position(values: list[Any], prefix: str = "") -> Iterator[tuple[str, Fraction]]:
    for k, value in enumerate(values, 1):
        yield from _by_position(value, f"{prefix}{k},") if isinstance(value, list) else [(f"{prefix}{k}", value)]


def values_text(problem: Problem, result: Result) -> str:
    lines = []
    for key, values in named_values(problem, result).items():
        if values and key in _TITLES:
            values = dict(_by_position(values)) if isinstance(values, list) else values
            width = max(map(len, values))
            lines += [f"{_TITLES[key]}:", *(f"  {name:<{width}}  {with_decimal(v)}" for name, v in values.items())]
    return "\n".join(lines)


def trace_text(problem: Problem, steps: list[dict[str, Any]], latex: bool) -> str:
    if "tableau" in steps[0]:
        return "\n\n".join(map(tableau_view.as_latex if latex else tableau_view.as_text, steps))
    if isinstance(problem, Transport):
        return transport_view.trace_text(problem, steps)
    keys = list(dict.fromkeys(key for step in steps for key in step))
    rows = [[str(number), *(cell(step.get(key)) for key in keys)] for number, step in enumerate(steps)]
    return aligned([["step", *keys], *rows])
