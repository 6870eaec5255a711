"""Results as text for a terminal, and as the JSON that scripts read."""

from fractions import Fraction
from typing import Any

from exactopt.certify.result import Result
from exactopt.formats.reading import Problem
from exactopt.model.display import aligned, short_text, with_decimal

_TITLES = {"x": "point", "y": "multipliers", "ray": "ray"}


def summary(result: Result) -> dict[str, Any]:
    keys = ("status", "objective", "lower", "upper", "verified", "method", "fallback")
    return {key: getattr(result, key) for key in keys}


def named_values(problem: Problem, result: Result) -> dict[str, Any]:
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
    return "\n".join(f"{label + ':':<11}{text}" for label, text in lines)


def values_text(problem: Problem, result: Result) -> str:
    lines = []
    for key, values in named_values(problem, result).items():
        if values:
            width = max(map(len, values))
            lines += [f"{_TITLES[key]}:", *(f"  {name:<{width}}  {with_decimal(v)}" for name, v in values.items())]
    return "\n".join(lines)


def cell(value: Any) -> str:
    if isinstance(value, list):
        return "(" + ", ".join(map(cell, value)) + ")"
    if isinstance(value, float):
        return f"{value:.9g}"
    return "-" if value is None else short_text(value) if isinstance(value, Fraction) else str(value)


def trace_text(steps: list[dict[str, Any]]) -> str:
    keys = list(dict.fromkeys(key for step in steps for key in step))
    rows = [[str(number), *(cell(step.get(key)) for key in keys)] for number, step in enumerate(steps)]
    return aligned([["step", *keys], *rows])
