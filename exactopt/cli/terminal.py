"""Results as text for a terminal, and as the JSON that scripts read."""

from typing import Any

from exactopt.certify.result import Result
from exactopt.cli import tableau_view, transport_view
from exactopt.cli.cells import cell
from exactopt.formats.reading import Problem
from exactopt.model.display import aligned, labelled, with_decimal
from exactopt.model.transport import Transport

_TITLES = {"x": "point", "y": "multipliers", "ray": "ray", "u": "potentials u", "v": "potentials v"}


def named_values(problem: Problem, result: Result) -> dict[str, Any]:
    if isinstance(problem, Transport):
        return {} if not result.verified else transport_view.named_values(problem, result)
    names = {"x": problem.column_names, "y": problem.row_names, "ray": problem.column_names}
    return {key: None if (v := getattr(result, key)) is None else dict(zip(names[key], v)) for key in names}


def summary_text(result: Result) -> str:
    lines = [("status", result.status)]
    if result.objective is not None:
        lines.append(("objective", with_decimal(result.objective)))
    elif result.status == "enclosed":
        for side, value in (("lower", result.lower), ("upper", result.upper)):
            lines.append((side, "not proved" if value is None else with_decimal(value)))
    if result.fallback:
        lines.append(("fallback", result.fallback))
    lines.append(("checked", "yes, exactcheck accepted the certificate" if result.verified else "nothing was proved"))
    return labelled(lines)


def values_text(problem: Problem, result: Result) -> str:
    lines = []
    for key, values in named_values(problem, result).items():
        if values and key in _TITLES:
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
