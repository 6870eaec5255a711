"""From a method's points, which lie on or just outside the boundary, to points that can be proved feasible."""

import numpy as np

from exactopt.solvers.sdp.floats import Array, Iterate
from exactopt.solvers.sdp.zhadan.dense import Dense, least_eigenvalue
from exactopt.solvers.sdp.zhadan.setting import Attempt

# The gap that is spent on the margin, over the tolerance. The thin one is tried first.
_MARGINS = (2.0, 0.02)
_NEARLY_SEMIDEFINITE = -1e-9


def _relative_gap(upper: float, lower: float) -> float:
    return abs(upper - lower) / max(1.0, (abs(upper) + abs(lower)) / 2)


def _iterate(dense: Dense, x: Array, u: Array) -> Iterate:
    value = dense.primal_value(x)
    gap = _relative_gap(value, dense.dual_value(u))
    return Iterate(dense.problems_matrix(x), dense.problems_vector(u), 0.0, 0.0, gap, value)


class Progress:
    """The best matrix and the best vector so far, each moved towards the start until it is feasible."""

    def __init__(self, attempt: Attempt) -> None:
        self.attempt, self.frame = attempt, attempt.congruent
        self.x = self._inner_x = self._on_equations(self.frame.matrix_from(attempt.inside().x))
        self.u = np.zeros(len(self.frame.b))
        self._roots = [np.linalg.inv(np.linalg.cholesky(matrix)) for matrix in (self.x, self.frame.c)]
        self.gap = self._first_gap = self._gap()

    @property
    def is_finished(self) -> bool:
        return self.gap <= self.attempt.tolerance

    def is_within(self, bits: int) -> bool:
        return self.gap <= 2.0**-bits

    def _gap(self) -> float:
        return _relative_gap(self.frame.primal_value(self.x), self.frame.dual_value(self.u))

    def _on_equations(self, x: Array) -> Array:
        return np.asarray(x + self.frame.combine(self.frame.residual(x)))

    @staticmethod
    def _share_kept(matrix: Array, root: Array) -> float:
        return 1 / (1 - min(0.0, least_eigenvalue(root @ matrix @ root.T)))

    def offer(self, x: Array, u: Array) -> float:
        """Returns the relative gap that this pair leaves on its own."""
        frame, dense = self.frame, self.attempt.dense
        if dense is not frame:
            x, u = frame.matrix_from(dense.problems_matrix(x)), frame.vector_from(dense.problems_vector(u))
        x = self._on_equations(x)
        x = self._inner_x + self._share_kept(x, self._roots[0]) * (x - self._inner_x)
        u = self._share_kept(frame.slack(u), self._roots[1]) * u
        self.x, self.u = min(self.x, x, key=frame.primal_value), max(self.u, u, key=frame.dual_value)
        if (gap := self._gap()) < self.gap:
            self.gap = gap
            self.attempt.reached = [self._with_margin(margin) for margin in _MARGINS]
        return _relative_gap(frame.primal_value(x), frame.dual_value(u))

    def _with_margin(self, margin: float) -> Iterate:
        share = min(1.0, margin * self.attempt.tolerance / self._first_gap)
        return _iterate(self.frame, self.x + share * (self._inner_x - self.x), (1 - share) * self.u)


class BoundaryProgress:
    """With no interior pair to move towards, only a pair that is feasible as it stands counts."""

    def __init__(self, attempt: Attempt) -> None:
        self.attempt, self.gap = attempt, np.inf

    @property
    def is_finished(self) -> bool:
        return self.gap <= self.attempt.tolerance

    def offer(self, x: Array, u: Array) -> float:
        if least_eigenvalue(x) < _NEARLY_SEMIDEFINITE:
            return np.inf
        iterate = _iterate(self.attempt.dense, x, u)
        if iterate.gap < self.gap:
            self.gap, self.attempt.reached = iterate.gap, [iterate]
        return iterate.gap
