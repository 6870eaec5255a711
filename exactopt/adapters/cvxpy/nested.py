"""The rules for the functions that hold constraints of their own."""

from collections.abc import Iterable
from typing import Any

import cvxpy as cp
from cvxpy.transforms.partial_optimize import partial_optimize

from exactopt.adapters.cvxpy import constraints
from exactopt.adapters.cvxpy.kinds import Sample
from exactopt.adapters.cvxpy.tensors import Tensor
from exactopt.adapters.cvxpy.variables import declare
from exactopt.adapters.cvxpy.walk import Rule, Walk
from exactopt.lowering.driver import region_of
from exactopt.model.errors import InputError
from exactopt.model.forms import Form, difference, summed
from exactopt.model.terms import Largest, Support
from exactopt.model.written import Model

_CURVED_SET = "suppfunc of a curved set is taken by duality, as in CVXPY, which assumes that the set has an interior"


def _holding(walk: Walk, required: Iterable[Any], name: str) -> Form:
    """The constraints hold, and this is a convex term of value 0, so that it cannot be used as a concave one."""
    for k, constraint in enumerate(required):
        constraints.require(walk, constraint, f"{name}{k}")
    return walk.model.term(Largest([{}]), name, nonnegative=True)


def _indicator(walk: Walk, node: Any) -> Tensor:
    return Tensor((), [_holding(walk, node.args, "indicator")])


def _partial_optimum(walk: Walk, node: Any) -> Tensor:
    """Its own variables are among the problem's. Wherever it is used convexly, they do best to optimise it."""
    [inner] = node.args
    [objective] = walk(inner.objective.expr).real_entries("partial_optimize")
    held = _holding(walk, inner.constraints, "partial_optimize")
    return Tensor(
        (), [difference(objective, held) if inner.objective.NAME == "maximize" else summed([objective, held])]
    )


def set_of(node: Any) -> tuple[list[Any], list[Any]]:
    """The variables and the constraints of a support function's set. Its own variable comes first."""
    own, required = node._parent.x, list(node._parent.constraints)
    variables = {variable.id: variable for part in [own, *required] for variable in part.variables()}
    return list(variables.values()), required


def _support(walk: Walk, node: Any) -> Tensor:
    variables, required = set_of(node)
    inner = walk.apart(Model(notes=walk.model.notes))
    for variable in variables:
        declare(inner, variable)
    for k, constraint in enumerate(required):
        constraints.require(inner, constraint, f"suppfunc{k}")
    direction = walk(node.args[0])
    if inner.model.integers or variables[0].is_complex() or variables[0].size != len(direction.real):
        raise InputError("suppfunc needs a set of real, continuous variables, of the size of its argument")
    # A variable's columns run column after column, and so does CVXPY's inner product here.
    arguments = direction.taken(direction.positions.ravel("F")).real_entries("suppfunc")
    region = region_of(inner.model)
    if region.blocks and _CURVED_SET not in walk.model.notes:
        walk.model.notes.append(_CURVED_SET)
    return Tensor((), [walk.model.term(Support(walk.atoms(node).affine(arguments), region), "suppfunc")])


RULES: list[tuple[str, Sample, Rule]] = [
    ("indicator", lambda x: cp.transforms.indicator([x >= 0]), _indicator),
    ("partial_optimize", lambda x: partial_optimize(cp.Problem(cp.Minimize(x[0, 0])), [x]), _partial_optimum),
    ("suppfunc", lambda x: cp.suppfunc(x, [x >= 0])(x), _support),
]
