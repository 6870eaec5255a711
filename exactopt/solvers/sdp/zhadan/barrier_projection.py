"""The barrier-projection method: Euler's scheme for dX/dt = −X∘V(X)."""

import numpy as np

from exactopt.model.run import checkpoint, stage
from exactopt.solvers.sdp.floats import Array
from exactopt.solvers.sdp.zhadan.setting import Attempt, Dense, Stalled, jordan

_MOST_STEPS = 100_000
_STEPS_BETWEEN_REPORTS = 50
_PATIENCE = 60


def multipliers(dense: Dense, x: Array, tau: float) -> Array:
    """u(X), formula (7): the constraints' residuals then decay at the rate τ."""
    images = (dense.a @ x).reshape(dense.rows.shape)
    return np.linalg.solve(images @ dense.rows.T, images @ dense.c.ravel() + tau * (dense.b - dense.rows @ x.ravel()))


def euler_step(dense: Dense, x: Array, tau: float) -> tuple[Array, Array, float]:
    """The next X, with u(X) and the step. The step is the longest at which no eigenvalue of X overshoots zero."""
    u = multipliers(dense, x, tau)
    v = dense.slack(u)
    step = 0.9 / max(np.abs(np.linalg.eigvalsh(v)).max(), tau)
    return x - step * jordan(x, v), u, step


def run(attempt: Attempt) -> None:
    dense, interior = Dense(attempt.data), attempt.inside()
    x, best, since = dense.unpack(interior.x if attempt.start is None else attempt.start), np.inf, 0
    for count in range(_MOST_STEPS):
        checkpoint()
        try:
            following, u, step = euler_step(dense, x, attempt.tau)
        except np.linalg.LinAlgError:
            raise Stalled(f"at step {count}: Γ(X) is singular, so X is degenerate") from None
        if count % _STEPS_BETWEEN_REPORTS == 0:
            if not np.abs(x).max() < 1e50:
                raise Stalled(f"at step {count}: the trajectory left the cone and diverged")
            reached, residual = dense.drawn_inside(x, u, interior), dense.iterate(x, u).primal_error
            attempt.record(np.vdot(dense.c, x), iteration=count, step=step, gap=reached.gap, residual=residual)
            stage(f"barrier projection, step {count}, gap {reached.gap:.1e}")
            error = max(reached.gap, 1000 * residual)
            since = 0 if error < 0.8 * best else since + 1
            if since == 0 or error <= attempt.tolerance:
                best, attempt.reached = error, [reached]
            if error <= attempt.tolerance:
                return
            if since > _PATIENCE:
                raise Stalled(f"at step {count}: the linear convergence is too slow, at a gap of {best:.0e}")
        x = following
    raise Stalled(f"at step {_MOST_STEPS}: the limit on steps was reached")
