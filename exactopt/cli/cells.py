"""One value as a cell of a printed table."""

from fractions import Fraction
from typing import Any

from exactopt.model.display import short_text


def cell(value: Any) -> str:
    if isinstance(value, list):
        return "(" + ", ".join(map(cell, value)) + ")"
    if isinstance(value, float):
        return f"{value:.9g}"
    return "-" if value is None else short_text(value) if isinstance(value, Fraction) else str(value)
