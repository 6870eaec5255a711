"""Giving a variable its columns, and the constraints that its attributes stand for."""

from typing import Any

from exactopt.adapters.cvxpy import constraints, leaves
from exactopt.adapters.cvxpy.leaves import Sources
from exactopt.adapters.cvxpy.walk import Walk
from exactopt.model.forms import negated
from exactopt.model.numbers import Bound


def _bounds(walk: Walk, variable: Any, upper: bool) -> list[Bound]:
    if (given := variable.bounds[upper]) is None:
        return [None] * int(variable.size)
    if hasattr(given, "args") and given.args:
        sides: list[Bound] = list(walk.numbers(given, variable))
    else:
        given = leaves.dense(leaves.value_of(given) if hasattr(given, "args") else given)
        sides = leaves.sides_of(given, upper, f"a bound of {variable.name()}", walk.reader)
    return leaves.broadcast_sides(sides, given.shape, variable.shape)


def declare(walk: Walk, variable: Any) -> Sources:
    given = None if variable.bounds is None else (_bounds(walk, variable, False), _bounds(walk, variable, True))
    tensor, sources = leaves.declare(variable, given, walk.model)
    walk.variables[variable.id] = tensor
    if variable.attributes["PSD"]:
        constraints.require_psd(walk, tensor, variable.name())
    if variable.attributes["NSD"]:
        constraints.require_psd(
            walk, tensor.mapped(tensor.shape, lambda part: list(map(negated, part))), variable.name()
        )
    return sources
