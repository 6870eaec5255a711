"""A problem's values at a point, by each atom's own `numeric`. The user's variables keep the values that they hold."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
import scipy.sparse

from exactopt.adapters.cvxpy import affine, constraints, leaves, nested
from exactopt.adapters.cvxpy.constraints import Placement, Rows
from exactopt.adapters.cvxpy.kinds import is_constant_leaf
from exactopt.adapters.cvxpy.tensors import Tensor
from exactopt.adapters.cvxpy.walk import Walk
from exactopt.model.written import Seen


class _Value(NamedTuple):
    """Its rounding errors are relative to `size`, which follows the largest finite numbers on the way to it."""

    entries: Any
    size: float


def _largest(entries: Any) -> float:
    sizes = np.abs(entries.tocoo().data if scipy.sparse.issparse(entries) else entries)
    return float(np.max(sizes, initial=0, where=np.isfinite(sizes)))


def _hermitian_part(matrices: Any) -> Any:
    return (matrices + np.conj(np.swapaxes(matrices, -1, -2))) / 2


def _of_variable(tensor: Tensor, x: Sequence[float]) -> Any:
    """Each entry is 0, a column, or the negative of one."""
    real, *imag = (
        np.array([sum(x[j] if a > 0 else -x[j] for j, a in form.items()) for form in part], dtype=float)
        for part in tensor.parts
    )
    return (real + 1j * imag[0] if imag else real).reshape(tensor.shape)


def _support(node: Any, direction: Any) -> float:
    """As CVXPY finds it, but with copies of the set's variables."""
    variables, required = nested.set_of(node)
    copies = {id(own): cp.Variable(own.shape, **own.attributes) for own in variables}
    product = np.ravel(direction, order="F") @ cp.vec(copies[id(variables[0])], order="F")
    problem = cp.Problem(cp.Maximize(product), [constraint.tree_copy(copies) for constraint in required])
    try:
        problem.solve(cp.CLARABEL)
    except cp.SolverError:
        return np.nan
    return float(problem.value) if problem.status == cp.OPTIMAL else np.nan


class _Evaluation:
    def __init__(self, walk: Walk, x: Sequence[float]) -> None:
        self._walk, self._x = walk, x
        self._done: dict[int, tuple[Any, _Value]] = {}

    def __call__(self, node: Any) -> _Value:
        if id(node) not in self._done:
            entries, size = self._computed(node)
            self._done[id(node)] = node, _Value(entries, max(size, _largest(entries)))
        return self._done[id(node)][1]

    def _computed(self, node: Any) -> _Value:
        kind = self._walk.name_of(node)
        if is_constant_leaf(node):
            return _Value(node.value, 0)
        if isinstance(node, cp.Variable):
            return _Value(_of_variable(self._walk.variables[node.id], self._x), 0)
        if kind == "indicator" or 0 in node.shape:
            return _Value(np.zeros(node.shape), 0)
        if kind == "partial_optimize":
            return self(node.args[0].objective.expr)
        arguments = list(map(self, node.args))
        values, size = [argument.entries for argument in arguments], max(argument.size for argument in arguments)
        if kind == "a quotient":
            size = arguments[0].size * arguments[1].size / float(np.min(np.abs(leaves.dense(values[1])))) ** 2
        if kind == "multiply":
            size = arguments[0].size * arguments[1].size
        if kind == "index array":
            return _Value(affine.selected(node, leaves.dense(values[0])), size)
        if kind == "suppfunc":
            return _Value(_support(node, leaves.dense(values[0])), size)
        if kind == "lambda_max":
            values = [_hermitian_part(leaves.dense(values[0]))]
        return _Value(node.numeric(values), size)

    def excess(self, constraint: Any) -> _Value:
        """For each entry of an equation or inequality, and for each cone."""
        arguments, kind = list(map(self, constraint.args)), constraints.name_of(constraint)
        first, *others = (leaves.dense(argument.entries) for argument in arguments)
        if kind == ">>":
            excess = -np.linalg.eigvalsh(_hermitian_part(first))[..., 0]
        elif kind == "SOC":
            lengths = np.linalg.norm(np.atleast_1d(others[0]), axis=constraint.axis if others[0].ndim > 1 else None)
            excess = np.ravel(lengths) - np.ravel(first)
        else:
            excess = -first if kind == "NonNeg" else first - sum(others)
            is_whole = np.size(excess) == constraint.size
            excess = excess if is_whole else np.broadcast_to(excess, constraint.shape)
        return _Value(np.ravel(excess), max(argument.size for argument in arguments))


def _placed(name: str, placement: Placement, excess: _Value, is_equation: bool) -> Iterator[Seen]:
    if not isinstance(placement, Rows):
        for k, value in enumerate(excess.entries.real.tolist(), placement.first):
            yield Seen(name, "cone", k, value, excess.size)
        return
    for places, part in zip(placement.parts, (excess.entries.real, excess.entries.imag)):
        for place, value in zip(places, part.tolist()):
            yield Seen(name, "upper", place, value, excess.size)
            if is_equation:
                yield Seen(name, "lower", place, -value, excess.size)


def evaluate(source: Any, walk: Walk, x: Sequence[float]) -> Iterator[Seen]:
    evaluation = _Evaluation(walk, x)
    for constraint, name, placement in walk.required:
        yield from _placed(name, placement, evaluation.excess(constraint), constraints.is_equation(constraint))
    for variable in source.variables():
        for constraint in variable.domain:
            excess = evaluation.excess(constraint)
            yield Seen(variable.name(), "domain", 0, float(np.max(excess.entries.real, initial=0)), excess.size)
    objective = evaluation(source.objective.expr)
    yield Seen("the objective", "objective", 0, leaves.dense(objective.entries).real.item(), objective.size)
