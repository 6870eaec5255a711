"""The dual estimate that the primal methods attach to a matrix X."""

from functools import cached_property

import numpy as np

from exactopt.solvers.sdp.floats import Array
from exactopt.solvers.sdp.zhadan.dense import Dense, jordan
from exactopt.solvers.sdp.zhadan.linearised import Linearised
from exactopt.solvers.sdp.zhadan.setting import Attempt


class Estimate:
    """u(X) by formula (7), with V(X) and F(X) = X∘V(X) − μI. The paper has no centring term μ."""

    def __init__(self, dense: Dense, x: Array, tau: float, mu: float = 0.0) -> None:
        self.dense, self.x, self.mu = dense, x, mu
        rows, centre = dense.rows, mu * np.eye(dense.order)
        gamma = (dense.a.reshape(-1, dense.order) @ x).reshape(rows.shape) @ rows.T
        self.u = np.linalg.solve(gamma, rows @ (jordan(x, dense.c) - centre).ravel() + tau * dense.residual(x))
        self.v = dense.slack(self.u)
        self.f = jordan(x, self.v) - centre

    @cached_property
    def _linearised(self) -> Linearised:
        return Linearised(self.dense, self.x, self.v)

    def newton_direction(self, mu: float) -> Array:
        """−Λ⁻¹F of iteration (40), aimed at this value of μ."""
        return self._linearised.solve((mu - self.mu) * np.eye(self.dense.order) - self.f)[0]


def centred_start(attempt: Attempt) -> Estimate:
    """At the interior matrix, with its own μ, which the congruence has made 1."""
    return Estimate(attempt.congruent, attempt.congruent.matrix_from(attempt.inside().x), attempt.tau, 1.0)
