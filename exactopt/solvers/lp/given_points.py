"""A point that the user gives, which must be feasible."""

from typing import Any

from exactopt.formats.arrays import ArrayReader
from exactopt.formats.solutions.named import Names
from exactopt.formats.solutions.values import named_vector
from exactopt.model.errors import InputError
from exactopt.model.numbers import Scaled
from exactopt.model.program import Program
from exactopt.solvers.lp.form import Form


def feasible_point(program: Program, x: Any, floats: str | None, label: str = "x") -> Scaled:
    """From a list, or a dict by name."""
    point = Scaled.of(named_vector(x, label, Names(program.column_names, "column"), ArrayReader(floats)) or [])
    form = Form(program)
    if len(point) != form.width:
        raise InputError("a point is needed")
    if violated := form.bound_violations(form.with_activities(point)):
        raise InputError(f"the point is not feasible: it violates the bounds of {form.name(min(violated))}")
    return point
