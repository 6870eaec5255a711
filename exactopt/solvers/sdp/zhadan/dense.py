"""The data as whole n × n matrices, in the user's coordinates or after one congruence."""

import numpy as np
import scipy.linalg

from exactopt.solvers.sdp.floats import Array, FloatProblem, Iterate, packed_places

_MOST_ENTRIES = 3 * 10**7


def fits(data: FloatProblem) -> bool:
    return max(1, len(data.sides)) * data.order**2 <= _MOST_ENTRIES


def symmetric(matrix: Array) -> Array:
    return np.asarray((matrix + matrix.swapaxes(-1, -2)) / 2)


def jordan(a: Array, b: Array) -> Array:
    """a∘b, for symmetric matrices."""
    return symmetric(a @ b)


def least_eigenvalue(matrix: Array) -> float:
    return float(np.linalg.eigvalsh(matrix).min(initial=np.inf))


class Dense:
    """`cell` labels each index with its block; no entry joins two blocks.

    The problem's own objective is `offset` + `unit` times the one that these data have.
    """

    offset, unit = 0.0, 1.0

    def __init__(self, data: FloatProblem) -> None:
        self.data, self.order, cells = data, data.order, data.problem.blocks.cells
        self.cell = np.repeat(np.arange(len(cells)), [order for _, order in cells])
        self.same_cell = self.cell[:, None] == self.cell
        self.spans = [slice(end - n, end) for (_, n), end in zip(cells, np.cumsum([order for _, order in cells]))]
        self._places = np.concatenate([packed_places(start, order).ravel() for start, order in cells])
        self.a = np.array([self._unpack(row) for row in data.packed.toarray()]).reshape(-1, self.order, self.order)
        self.b, self.c = data.sides, self._unpack(data.pack(data.cost))

    def _unpack(self, packed: Array) -> Array:
        matrix = np.zeros((self.order, self.order))
        matrix[self.same_cell] = packed[self._places]
        return matrix

    @property
    def rows(self) -> Array:
        return self.a.reshape(-1, self.order**2)

    def combine(self, u: Array) -> Array:
        return np.asarray((u @ self.rows).reshape(self.order, self.order))

    def slack(self, u: Array) -> Array:
        return np.asarray(self.c - self.combine(u))

    def residual(self, x: Array) -> Array:
        return np.asarray(self.b - self.rows @ x.ravel())

    def primal_value(self, x: Array) -> float:
        return self.offset + self.unit * float(np.vdot(self.c, x))

    def dual_value(self, u: Array) -> float:
        return self.offset + self.unit * float(self.b @ u)

    def spectrum(self, matrix: Array) -> tuple[Array, Array]:
        """Eigenvalues and eigenvectors block by block, so that equal eigenvalues do not mix the blocks."""
        if len(self.spans) == 1:
            return np.linalg.eigh(matrix)
        values, vectors = matrix.diagonal().copy(), np.eye(self.order)
        for span in (span for span in self.spans if span.stop - span.start > 1):
            values[span], vectors[span, span] = np.linalg.eigh(matrix[span, span])
        return values, vectors

    def matrix_from(self, packed: Array) -> Array:
        """A packed matrix of the problem, in these coordinates."""
        return self._unpack(packed)

    def vector_from(self, y: Array) -> Array:
        return np.asarray(y * self.data.norms)

    def problems_matrix(self, x: Array) -> Array:
        return np.asarray(np.bincount(self._places, x[self.same_cell]) / self.data.counts)

    def problems_vector(self, u: Array) -> Array:
        return np.asarray(u / self.data.norms)

    def problems_direction(self, du: Array) -> Array:
        return self.problems_vector(du) - self.problems_vector(0 * du)


class Congruent(Dense):
    """After the Nesterov–Todd congruence of a centred pair, which makes both of its matrices nearly the identity.

    The constraints are recombined to be orthonormal, and the pair's vector becomes the origin.
    """

    def __init__(self, data: FloatProblem, pair: Iterate) -> None:
        super().__init__(data)
        x, self._origin = super().matrix_from(pair.x), super().vector_from(pair.y)
        v = self.slack(self._origin)
        self.offset, self.unit = float(self.b @ self._origin), float(np.vdot(x, v)) / self.order
        self._g = scipy.linalg.block_diag(*(self._congruence(x[s, s], v[s, s] / self.unit) for s in self.spans))
        entries = Coordinates(self.same_cell)
        basis, self._mix = np.linalg.qr(entries.of(self._g.T @ self.a @ self._g).T)
        self.a, self.c = entries.matrices(basis.T), symmetric(self._g.T @ v @ self._g) / self.unit
        self.b = np.linalg.solve(self._mix.T, self.b)

    @staticmethod
    def _congruence(x: Array, v: Array) -> Array:
        """G for which GᵀVG = G⁻¹XG⁻ᵀ."""
        lower = np.linalg.cholesky(x)
        _, sizes, right = np.linalg.svd(np.linalg.cholesky(v).T @ lower)
        return np.asarray(lower @ right.T / np.sqrt(sizes))

    def matrix_from(self, packed: Array) -> Array:
        return symmetric(np.linalg.solve(self._g, np.linalg.solve(self._g, super().matrix_from(packed)).T))

    def vector_from(self, y: Array) -> Array:
        return np.asarray(self._mix @ (super().vector_from(y) - self._origin) / self.unit)

    def problems_matrix(self, x: Array) -> Array:
        return super().problems_matrix(self._g @ x @ self._g.T)

    def problems_vector(self, u: Array) -> Array:
        return super().problems_vector(self._origin + self.unit * np.linalg.solve(self._mix, u))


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
