"""The dual simplex method: from one extreme point of the dual feasible set to a better one.

At u, the eigenvectors of V(u) split into B (eigenvalue 0) and N. A primal matrix X with no N × N block satisfies
the equations. If it has a negative eigenvalue η with eigenvector q, adding α·qqᵀ to V outside that block gains −αη.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from exactopt.model.run import checkpoint, stage
from exactopt.solvers.sdp.floats import Array
from exactopt.solvers.sdp.zhadan.setting import Attempt, Coordinates, Dense, Stalled

_ZERO = 1e-12
_DEPENDENT = 1e-10
_MOST_STEPS = 3000
_PATIENCE = 150
_MOST_RELEASED = 4


class _Point:
    """V(u) in its own eigenvectors. `released` more of its smallest eigenvalues are counted with the zeros."""

    def __init__(self, dense: Dense, u: Array, released: int = 0) -> None:
        self.dense, self.u = dense, u
        self.theta, self.basis = dense.spectrum(dense.slack(u))
        self.size = max(np.abs(self.theta).max(), np.abs(dense.c).max()) or 1.0
        self.positive = self.theta > _ZERO * self.size
        self.large = self.positive.copy()
        self.large[np.flatnonzero(self.positive)[np.argsort(self.theta[self.positive])[:released]]] = False
        self.a = self.basis.T @ dense.a @ self.basis
        self.border = Coordinates(dense.same_cell & ~np.outer(self.large, self.large))
        self.a_border = self.border.of(self.a)
        self.left, self.singular, self.right = np.linalg.svd(self.a_border)
        self.independent = int((self.singular > _DEPENDENT).sum())

    @property
    def is_extreme(self) -> bool:
        return self.independent == len(self.u)

    @property
    def kind(self) -> str:
        spare, largest = len(self.border) - len(self.u), np.bincount(self.dense.cell, self.positive).max()
        return "regular" if not spare else "quasi-regular" if spare < largest else "irregular"

    def least_norm_x(self) -> Array:
        return self.border.matrices(self.right[: len(self.u)].T @ (self.left.T @ self.dense.b / self.singular))

    def direction_for(self, change: Array) -> Array:
        """Δu for which Σ ΔuᵢAᵢ is as near as can be to `change` outside the N × N block."""
        return np.asarray(self.left @ (self.right[: len(self.u)] @ self.border.of(change) / self.singular))

    def longest_step(self, du: Array, factor: Array) -> float:
        """For a change of V that is factor·factorᵀ in the rows of B: the N × N block decides, by a Schur complement."""
        inside = self.positive
        _, sizes, right = np.linalg.svd(factor[~inside], full_matrices=False)
        explained = factor[inside] @ right[sizes > 1e-9].T
        rest = np.tensordot(du, self.a, 1)[np.ix_(inside, inside)] - explained @ explained.T
        roots = self.theta[inside] ** -0.5
        lowest = np.linalg.eigvalsh(rest * roots * roots[:, None]).min(initial=0.0)
        return float(-1 / lowest) if lowest < -1e-13 * np.abs(du).max() / self.size else np.inf


@dataclass(frozen=True)
class _Pivot:
    kind: str
    x: Array
    eigenvalue: float
    du: Array
    step: float

    @property
    def gain(self) -> float:
        return -self.step * self.eigenvalue


class _Unbounded(Exception):
    pass


def _restored(dense: Dense, u: Array) -> Array:
    """Rounding moves the zero eigenvalues a little; one Newton step puts them back."""
    theta, basis = dense.spectrum(dense.slack(u))
    zero = theta < _ZERO * max(np.abs(theta).max(), np.abs(dense.c).max())
    block = Coordinates(dense.same_cell & np.outer(zero, zero))
    return np.asarray(
        u + np.linalg.lstsq(block.of(basis.T @ dense.a @ basis).T, block.of(np.diag(theta)), rcond=1e-6)[0]
    )


def _extreme_point(dense: Dense, u: Array) -> _Point:
    """Move, never downhill, along directions that change the N × N block only, until there are none."""
    for _ in range(dense.order + 2):
        if (point := _Point(dense, u)).is_extreme:
            return point
        free = point.left[:, point.independent :]
        uphill = free @ (free.T @ dense.b)
        flat = np.linalg.norm(uphill) <= 1e-12 * np.linalg.norm(dense.b)
        for du in (free[:, 0], -free[:, 0]) if flat else (-uphill / np.linalg.norm(uphill),):
            if np.isfinite(step := point.longest_step(du, np.zeros((dense.order, 1)))):
                u = _restored(dense, u - step * du)
                break
        else:
            raise _Unbounded(-du)
    raise Stalled("on the way to an extreme point: the rank of the slack is unclear in floats")


def _single_pivot(point: _Point) -> tuple[Array, _Pivot | None]:
    """The paper's step, §2 and §3. W spans the shortest w that makes the system for Δu solvable."""
    x, dense = point.least_norm_x(), point.dense
    values, vectors = dense.spectrum(x)
    k = int(values.argmin())
    q, null = vectors[:, k], point.right[len(point.u) :]
    if values[k] >= 0 or point.kind == "irregular":
        return x, None
    places = np.eye(dense.order)[point.positive & (dense.cell == dense.cell[k])]
    w = np.zeros(dense.order)
    if len(null):
        cross = point.border.of(q[None, :, None] * places[:, None, :] + places[:, :, None] * q)
        system, rhs = np.vstack([null @ cross.T, places @ q]), np.append(-null @ point.border.of(np.outer(q, q)), 0)
        solved = np.linalg.lstsq(system, rhs, rcond=None)[0]
        if np.abs(system @ solved - rhs).max() > 1e-12:
            return x, None
        w = solved @ places
    du = point.direction_for(np.outer(q + w, q + w))
    return x, _Pivot(point.kind, x, float(values[k]), du, point.longest_step(du, (q + w)[:, None]))


def _least_negative(point: _Point) -> tuple[Array, Array, Array]:
    """The X whose negative part is shortest, by Newton's method, with its spectrum. That part is then a direction."""
    x, moves = point.least_norm_x(), point.border.matrices(point.right[len(point.u) :])
    values, vectors = point.dense.spectrum(x)
    for _ in range(60 if len(moves) else 0):
        negative, turned = np.minimum(values, 0), vectors.T @ moves @ vectors
        gradient, length = np.diagonal(turned, axis1=1, axis2=2) @ negative, float(np.linalg.norm(negative))
        if length < 1e-14 * values.max() or np.linalg.norm(gradient) <= 1e-11 * length:
            break
        gaps = values[:, None] - values
        slopes = np.where(gaps != 0, (negative[:, None] - negative) / np.where(gaps != 0, gaps, 1), values < 0)
        hessian = (turned * slopes).reshape(len(moves), -1) @ turned.reshape(len(moves), -1).T
        change = np.tensordot(np.linalg.lstsq(hessian, -gradient, rcond=1e-14)[0], moves, 1)
        for share in 0.5 ** np.arange(25):
            spectrum = point.dense.spectrum(x + share * change)
            if np.linalg.norm(np.minimum(spectrum[0], 0)) <= length * (1 + 1e-9):
                x, (values, vectors) = x + share * change, spectrum
                break
        else:
            break
    return x, values, vectors


def _block_pivot(point: _Point) -> tuple[Array, _Pivot | None]:
    """Our addition for points that are irregular, or nearly: all negative eigenvalues enter, weighted by size."""
    x, values, vectors = _least_negative(point)
    negative = values < -1e-14 * np.abs(values).max()
    if not negative.any():
        return x, None
    weights = values[negative] / values[negative].sum()
    factor = vectors[:, negative] * np.sqrt(weights)
    du = point.direction_for(factor @ factor.T)
    return x, _Pivot("block", x, float(weights @ values[negative]), du, point.longest_step(du, factor))


def _options(point: _Point, hard: bool) -> Iterator[tuple[Array, _Pivot | None]]:
    yield _single_pivot(point)
    if hard or point.kind == "irregular":
        for released in range(point.kind == "regular", min(_MOST_RELEASED, point.positive.sum()) + 1):
            yield _block_pivot(_Point(point.dense, point.u, released))


def _take(point: _Point, pivot: _Pivot) -> Array | None:
    """The new u, unless rounding has spoilt the step."""
    dense = point.dense
    if not np.isfinite(pivot.step):
        if np.linalg.eigvalsh(dense.combine(pivot.du))[0] > -1e-9 and dense.b @ pivot.du < 0:
            raise _Unbounded(-pivot.du)
        return None
    moved = point.u - pivot.step * pivot.du
    if np.linalg.eigvalsh(dense.slack(moved))[0] < -max(1e-3 * pivot.gain * _DEPENDENT, 100 * _ZERO * point.size):
        return None
    return _restored(dense, moved)


def _walk(attempt: Attempt, dense: Dense, point: _Point) -> None:
    best, since, hard, gains = np.inf, 0, False, [0.0]
    for count in range(_MOST_STEPS):
        checkpoint()
        options = list(_options(point, hard))
        pairs = [(point.basis @ x @ point.basis.T, point.u) for x, _ in options]
        if attempt.interior is None:
            reached = [dense.iterate(*pair) for pair in pairs if np.linalg.eigvalsh(pair[0])[0] > -1e-9]
        else:
            reached = [dense.drawn_inside(*pair, attempt.interior) for pair in pairs]
        gap = min((iterate.gap for iterate in reached), default=np.inf)
        stage(f"dual simplex, step {count}, gap {gap:.1e}")
        since = 0 if gap < 0.9 * best else since + 1
        if gap < best:
            best, attempt.reached = gap, sorted(reached, key=lambda iterate: -iterate.gap)
        place = {"rank": int(point.positive.sum()), "point": point.kind}
        if gap <= attempt.tolerance:
            attempt.record(dense.b @ point.u, **place, pivot=None, eigenvalue=None, step=None)
            return
        pivots = sorted((pivot for _, pivot in options if pivot), key=lambda pivot: -pivot.gain)
        pivot, u = next(((p, u) for p in pivots if (u := _take(point, p)) is not None), (None, None))
        if since > _PATIENCE or (pivot is None and hard):
            cause = "no pivot makes progress" if pivot is None else f"{_PATIENCE} steps gained almost nothing"
            raise Stalled(f"at step {count}, a point of rank {place['rank']} ({point.kind}): {cause}")
        if pivot is None or u is None:
            hard = True
            continue
        kind, objective = "block" if pivot.kind == "block" else "single", float(dense.b @ point.u)
        attempt.record(
            objective,
            **place,
            pivot=kind,
            eigenvalue=pivot.eigenvalue,
            step=pivot.step,
            gain=float(dense.b @ u) - objective,
        )
        # The paper's step jams as a positive eigenvalue shrinks, which shows as gains that fall faster than the gap.
        hard = pivot.gain < 0.3 * gains[-1] or pivot.gain < 0.02 * best * max(1.0, abs(objective)) or kind == "block"
        gains.append(pivot.gain)
        point = _extreme_point(dense, u)
    raise Stalled(f"at step {_MOST_STEPS}: the limit on steps was reached")


def run(attempt: Attempt) -> None:
    if attempt.start is None:
        raise Stalled("at the start: no feasible vector was found")
    dense = Dense(attempt.data)
    try:
        _walk(attempt, dense, _extreme_point(dense, attempt.start * attempt.data.norms))
    except _Unbounded as found:
        attempt.ray = found.args[0] / attempt.data.norms
