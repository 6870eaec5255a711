"""Results as text for a terminal, and as the JSON that scripts read."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from exactcheck.streams import escaped
from exactopt.certify.result import Result
from exactopt.cli import tableau_view, transport_view
from exactopt.cli.cells import cell
from exactopt.formats.reading import Problem
from exactopt.model.display import WIDEST_COLUMN, aligned, labelled, with_decimal
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.transport import Transport

_TITLES = {"x": "point", "y": "multipliers", "ray": "ray", "u": "potentials u", "v": "potentials v"}


def named_values(problem: Problem, result: Result) -> dict[str, Any]:
    if isinstance(problem, Transport):
        return {} if not result.verified else transport_view.named_values(problem, result)
    if isinstance(problem, Semidefinite) and problem.origin.model:
        from exactopt.lowering.driver import outline

        problem = outline(problem.origin.model)
    if isinstance(problem, Semidefinite):
        return {key: getattr(result, key) for key in ("x", "y", "ray")}
    names = {"x": problem.column_names, "y": problem.row_names, "ray": problem.column_names}
    return {key: None if (v := getattr(result, key)) is None else dict(zip(names[key], v)) for key in names}


def summary_text(result: Result) -> str:
    return labelled(result._lines())


def _by_position(values: list[Any], prefix: str = "") -> Iterator[tuple[str, Fraction]]:
    for k, value in enumerate(values, 1):
        yield from _by_position(value, f"{prefix}{k},") if isinstance(value, list) else [(f"{prefix}{k}", value)]


def values_text(problem: Problem, result: Result) -> str:
    lines = []
    for key, values in named_values(problem, result).items():
        if values and key in _TITLES:
            values = dict(_by_position(values)) if isinstance(values, list) else values
            width = min(WIDEST_COLUMN, max(len(escaped(name)) for name in values))
            lines += [
                f"{_TITLES[key]}:",
                *(f"  {escaped(name):<{width}}  {with_decimal(v)}" for name, v in values.items()),
            ]
    return "\n".join(lines)


def trace_text(problem: Problem, steps: list[dict[str, Any]], latex: bool) -> str:
    if "tableau" in steps[0]:
        return "\n\n".join(map(tableau_view.as_latex if latex else tableau_view.as_text, steps))
    if isinstance(problem, Transport):
        return transport_view.trace_text(problem, steps)
    keys = list(dict.fromkeys(key for step in steps for key in step))
    rows = [[str(number), *(cell(step.get(key)) for key in keys)] for number, step in enumerate(steps)]
    return aligned([["step", *keys], *rows])
