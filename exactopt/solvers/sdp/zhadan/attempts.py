"""Starting one of the methods."""

import numpy as np

from exactopt.solvers.sdp.floats import Array, FloatProblem, Iterate
from exactopt.solvers.sdp.interior_point import InteriorPoint
from exactopt.solvers.sdp.zhadan import barrier_projection, dual_simplex, primal_dual_newton, primal_newton
from exactopt.solvers.sdp.zhadan.setting import Attempt, Stalled

METHODS = {
    "dual-simplex": dual_simplex.run,
    "primal-newton": primal_newton.run,
    "barrier-projection": barrier_projection.run,
    "primal-dual-newton": primal_dual_newton.run,
}

# The methods are given a start no better than this, so that the result is their own work.
_ROUGH_GAP = 0.02
_CENTRING_STEPS = 3


def _is_definite(stacks: list[Array]) -> bool:
    return all(np.linalg.eigvalsh(stack).min() > 0 for stack in stacks)


def rough_start(data: FloatProblem) -> tuple[Iterate | None, Array | None]:
    """A well-centred strictly feasible pair with a relative gap of about 2%, and the first feasible vector met."""
    vector, centred = None, 0
    for iterate in InteriorPoint(data, least_gap=_ROUGH_GAP).iterates(0.0):
        slack = [c - a for c, a in zip(data.cost, data.adjoint(iterate.y * data.norms))]
        if not _is_definite(slack):
            continue
        vector = iterate.y if vector is None else vector
        centred += iterate.primal_error < 1e-11 and _ROUGH_GAP / 2 <= iterate.gap <= 2 * _ROUGH_GAP
        if centred >= _CENTRING_STEPS and iterate.gap >= _ROUGH_GAP / 2:
            return iterate, vector
    return None, vector


def prepare(data: FloatProblem, method: str, start: Array | None, tau: float, bits: int) -> Attempt:
    interior, vector = rough_start(data)
    return Attempt(data, interior, vector if method == "dual-simplex" else start, tau, bits)


def perform(method: str, attempt: Attempt) -> str | None:
    """None if the method finished; else where and why it stopped."""
    try:
        METHODS[method](attempt)
    except Stalled as stop:
        return f"{method} stopped {stop}"
    except (np.linalg.LinAlgError, ValueError):
        return f"{method} stopped at step {len(attempt.steps)}: a matrix is singular or out of range in floats"
    return None
