"""What the methods share: dense matrices, a rough interior pair, and the way from a boundary pair to a proof."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactopt.model.answer import Step
from exactopt.solvers.sdp.floats import Array, FloatProblem, Iterate, packed_places

_MOST_DENSE_ENTRIES = 2 * 10**7


class Stalled(Exception):
    """A method's assumption failed, or it stopped making progress. The message says which, and where."""


@dataclass
class Attempt:
    """One run of a method: its inputs, and what it has reached so far."""

    data: FloatProblem
    interior: Iterate | None
    start: Array | None
    tau: float
    bits: int
    steps: list[Step] = field(default_factory=list)
    reached: list[Iterate] = field(default_factory=list)
    ray: Array | None = None

    @property
    def tolerance(self) -> float:
        return max(2.0**-self.bits, 1e-11)

    def inside(self) -> Iterate:
        if self.interior is None:
            raise Stalled("at the start: no strictly feasible pair was found")
        return self.interior

    def record(self, objective: Any, **details: Any) -> None:
        self.steps.append({"objective": self.data.problem.sign * float(objective), **details})


class Dense:
    """The data as whole n × n matrices. `cell` labels each index with its block; no entry joins two blocks."""

    def __init__(self, data: FloatProblem) -> None:
        self.data, self.order, cells = data, data.order, data.problem.blocks.cells
        if max(1, len(data.sides)) * self.order**2 > _MOST_DENSE_ENTRIES:
            raise Stalled("at the start: the problem is too large for this dense method")
        self.cell = np.repeat(np.arange(len(cells)), [order for _, order in cells])
        self.same_cell = self.cell[:, None] == self.cell
        self.spans = [slice(end - n, end) for (_, n), end in zip(cells, np.cumsum([order for _, order in cells]))]
        self._places = np.concatenate([packed_places(start, order).ravel() for start, order in cells])
        self.a = np.array([self.unpack(row) for row in data.packed.toarray()]).reshape(-1, self.order, self.order)
        self.rows, self.b, self.c = self.a.reshape(-1, self.order**2), data.sides, self.unpack(data.pack(data.cost))

    def unpack(self, packed: Array) -> Array:
        matrix = np.zeros((self.order, self.order))
        matrix[self.same_cell] = packed[self._places]
        return matrix

    def pack(self, matrix: Array) -> Array:
        return np.asarray(np.bincount(self._places, matrix[self.same_cell]) / self.data.counts)

    def combine(self, u: Array) -> Array:
        return np.asarray((u @ self.rows).reshape(self.order, self.order))

    def slack(self, u: Array) -> Array:
        return np.asarray(self.c - self.combine(u))

    def pair(self, iterate: Iterate) -> tuple[Array, Array]:
        return self.unpack(iterate.x), iterate.y * self.data.norms

    def spectrum(self, matrix: Array) -> tuple[Array, Array]:
        """Eigenvalues and eigenvectors block by block, so that equal eigenvalues do not mix the blocks."""
        if len(self.spans) == 1:
            return np.linalg.eigh(matrix)
        values, vectors = matrix.diagonal().copy(), np.eye(self.order)
        for span in (span for span in self.spans if span.stop - span.start > 1):
            values[span], vectors[span, span] = np.linalg.eigh(matrix[span, span])
        return values, vectors

    def iterate(self, x: Array, u: Array) -> Iterate:
        values = float(np.vdot(self.c, x)), float(self.b @ u)
        error = float(np.abs(self.b - self.rows @ x.ravel()).max(initial=0)) / max(1.0, np.abs(self.b).max(initial=0))
        gap = abs(values[0] - values[1]) / max(1.0, (abs(values[0]) + abs(values[1])) / 2)
        return Iterate(self.pack(x), u / self.data.norms, error, 0.0, gap, values[0])

    def drawn_inside(self, x: Array, u: Array, interior: Iterate) -> Iterate:
        """The pair, moved towards the interior one just far enough to be definite: the margin that a proof needs."""
        inner_x, inner_u = self.pair(interior)
        shares = []
        for outer, inner in ((x, inner_x), (self.slack(u), self.slack(inner_u))):
            root = np.linalg.inv(np.linalg.cholesky(inner))
            deficit = max(0.0, -np.linalg.eigvalsh(root @ outer @ root.T)[0])
            shares.append(min(1.0, 1.5 * deficit / (1 + deficit) + 1e-9))
        return self.iterate(x + shares[0] * (inner_x - x), u + shares[1] * (inner_u - u))


class Coordinates:
    """An orthonormal basis of the symmetric matrices that vanish outside a symmetric pattern."""

    def __init__(self, pattern: Array) -> None:
        self.order = len(pattern)
        self.i, self.j = np.nonzero(np.tril(pattern))
        self.weights = np.where(self.i == self.j, 1.0, np.sqrt(2.0))

    def __len__(self) -> int:
        return len(self.i)

    def of(self, matrices: Array) -> Array:
        return np.asarray(matrices[..., self.i, self.j] * self.weights)

    def matrices(self, vectors: Array) -> Array:
        result = np.zeros((*vectors.shape[:-1], self.order, self.order))
        result[..., self.i, self.j] = result[..., self.j, self.i] = vectors / self.weights
        return result


def jordan(a: Array, b: Array) -> Array:
    return np.asarray((a @ b + b @ a) / 2)
