"""Faces of the cone: finding a rational null space from floats, and exact points inside the face that it gives."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np
import scipy.linalg
from flint import fmpq

from exactopt.certify.semidefinite import Side
from exactopt.linalg.square import solve_anchored
from exactopt.model.matrix import SparseMatrix, transpose
from exactopt.model.numbers import ONE, ZERO, Scaled, SparseRow, add_multiple, exact
from exactopt.model.run import checkpoint
from exactopt.model.semidefinite import Blocks, Semidefinite, triangle
from exactopt.solvers.sdp.floats import Array, as_floats, packed_places, to_scaled
from exactopt.solvers.sdp.projection import Equations, matrix_side, vector_side
from exactopt.solvers.sdp.witnesses import Nulls

_ZERO_THRESHOLDS = (1e-7, 1e-11, 1e-4, 1e-2)
# Each error that floats may have, with denominators small enough that a match is no accident.
_ROUNDINGS = ((1e-12, 10**5), (1e-8, 3000), (1e-5, 100), (2e-3, 8))


def simple_fractions(values: Array) -> Iterator[Array]:
    """The values as fractions with small denominators, at each accuracy where all of them are."""
    if not np.isfinite(values).all():
        return
    for error, largest in _ROUNDINGS:
        _, first, back = np.unique(np.round(values.ravel() / error * 8), return_index=True, return_inverse=True)
        found = []
        for value in values.ravel()[first].tolist():
            fraction = Fraction(value).limit_denominator(largest)
            if abs(fraction - value) > error * max(1, abs(value)):
                break
            found.append(exact(fraction))
        else:
            yield np.array(found, dtype=object)[back].reshape(values.shape)


def _rational_basis(vectors: Array) -> dict[int, SparseRow] | None:
    """The echelon form of a subspace does not depend on the basis, so it is rational if the subspace is."""
    pivots = np.sort(scipy.linalg.qr(vectors.T, mode="r", pivoting=True)[1][: vectors.shape[1]])
    echelon = next(simple_fractions(np.linalg.solve(vectors[pivots].T, vectors.T)), None)
    return (
        None
        if echelon is None
        else {p: {j: a for j, a in enumerate(row) if a} for p, row in zip(pivots.tolist(), echelon)}
    )


def null_spaces(blocks: Blocks, packed: Array) -> Iterator[Nulls]:
    """Rational guesses at the null space of a nearly singular PSD matrix."""
    if not np.isfinite(packed).all():
        return
    spectra, tried = [np.linalg.eigh(packed[packed_places(start, order)]) for start, order in blocks.cells], {0}
    size = max(1.0, *(values[-1] for values, _ in spectra))
    for threshold in _ZERO_THRESHOLDS:
        counts = [int((values < threshold * size).sum()) for values, _ in spectra]
        if sum(counts) not in tried:
            tried.add(sum(counts))
            nulls: dict[int, dict[int, SparseRow]] = {}
            for cell, count in enumerate(counts):
                if count and (basis := _rational_basis(spectra[cell][1][:, :count])) is None:
                    break
                nulls |= {cell: basis} if count and basis else {}
            else:
                yield nulls


def _product(rows: dict[int, SparseRow], basis: list[SparseRow]) -> dict[int, SparseRow]:
    """(M V)ᵀ, by rows."""
    result: dict[int, SparseRow] = {}
    for i, row in rows.items():
        checkpoint()
        combined: SparseRow = {}
        for j, value in row.items():
            for k, entry in basis[j].items():
                combined[k] = combined[k] + value * entry if k in combined else value * entry
        for k, value in combined.items():
            if value:
                result.setdefault(k, {})[i] = value
    return result


def _cells_of(blocks: Blocks, matrix: SparseRow) -> dict[int, dict[int, SparseRow]]:
    cells: dict[int, dict[int, SparseRow]] = {}
    for cell, i, j, value in blocks.by_cell(matrix):
        rows = cells.setdefault(cell, {})
        rows.setdefault(i, {})[j] = rows.setdefault(j, {})[i] = value
    return cells


def _congruent(source: Blocks, matrix: SparseRow, targets: dict[int, tuple[int, list[SparseRow]]]) -> SparseRow:
    """VᵀMV, where `targets` gives for each cell the start of its image and the rows of V."""
    result: SparseRow = {}
    for cell, rows in _cells_of(source, matrix).items():
        if cell in targets:
            start, basis = targets[cell]
            image = _product(_product(rows, basis), basis)
            result |= {start + triangle(i) + j: value for i, row in image.items() for j, value in row.items() if j <= i}
    return result


class Face:
    """The matrices X = V W Vᵀ that have the given null vectors. W is X without the pivots' rows and columns."""

    def __init__(self, problem: Semidefinite, nulls: Nulls) -> None:
        self.original, self.nulls, cells = problem, nulls, problem.blocks.cells
        kept = {c: own for c, (_, n) in enumerate(cells) if (own := [i for i in range(n) if i not in nulls.get(c, {})])}
        self.blocks = Blocks(tuple(map(len, kept.values())))
        self._down, self._up, self._places = {}, {}, []
        for k, (cell, own) in enumerate(kept.items()):
            (start, order), place, null = cells[cell], {i: k for k, i in enumerate(own)}, nulls.get(cell, {})
            basis = [
                {place[i]: ONE} if i in place else {place[j]: -a for j, a in null[i].items() if j != i}
                for i in range(order)
            ]
            self._down[cell], self._up[k] = (self.blocks.starts[k], basis), (start, transpose(basis, len(own)))
            self._places += [start + triangle(i) + j for count, i in enumerate(own, 1) for j in own[:count]]

    def problem(self) -> Semidefinite:
        original = self.original
        cost, *rows = (
            _congruent(original.blocks, matrix, self._down) for matrix in [original.cost, *original.matrix.rows]
        )
        return replace(original, blocks=self.blocks, cost=cost, matrix=SparseMatrix(rows, self.blocks.length))

    def lifted(self, w: Scaled, bits: int = 100) -> Side | None:
        integers = _congruent(
            self.blocks, {place: fmpq(top) for place, top in enumerate(w.numerators) if top}, self._up
        )
        x = Scaled.of_sparse(integers, self.original.blocks.length).times(fmpq(1, w.denominator))
        return matrix_side(self.original, x, self.nulls, bits)

    def matrix_near(self, x: Array) -> Side | None:
        if not self.blocks.orders:
            return None if any(self.original.sides) else self.lifted(Scaled([]))
        w = Equations(self.problem()).projected(to_scaled(x[self._places], 1e-3 * float(np.abs(as_floats(x)).max())))
        return None if w is None else self.lifted(w)


def _times_nulls(
    problem: Semidefinite, matrix: SparseRow, columns: dict[int, list[SparseRow]]
) -> dict[tuple[int, int, int], fmpq]:
    cells = {cell: rows for cell, rows in _cells_of(problem.blocks, matrix).items() if cell in columns}
    return {
        (c, k, i): v
        for c, rows in cells.items()
        for k, row in _product(rows, columns[c]).items()
        for i, v in row.items()
    }


def vector_in_face(problem: Semidefinite, nulls: Nulls, y: Array) -> Side | None:
    """A vector near y whose slack has these null vectors."""
    columns = {cell: transpose(basis.values(), problem.blocks.cells[cell][1]) for cell, basis in nulls.items()}
    sides = _times_nulls(problem, problem.cost, columns)
    equations: dict[tuple[int, int, int], SparseRow] = {key: {} for key in sides}
    for k, matrix in enumerate(problem.matrix.rows):
        for key, value in _times_nulls(problem, matrix, columns).items():
            equations.setdefault(key, {})[k] = value
    system, anchors = (
        SparseMatrix(list(equations.values()), len(y)),
        to_scaled(y, 1e-3 * float(np.abs(as_floats(y)).max(initial=0))).rationals(),
    )
    rhs = {row: sides.get(key, ZERO) for row, key in enumerate(equations)}
    solved = solve_anchored(system, rhs, anchors.__getitem__)
    unmet = dict(rhs)
    add_multiple(unmet, -ONE, system.times(solved).sparse())
    return None if any(unmet.values()) else vector_side(problem, solved, nulls)


def rounded_matrices(equations: Equations, x: Array) -> Iterator[Side | None]:
    """Tries for an exact matrix on the boundary near x: simple entries first, then a rational face."""
    problem, floats = equations.problem, as_floats(x)
    for entries in simple_fractions(floats):
        if not any(problem.residual(candidate := Scaled.of(entries)).numerators):
            yield matrix_side(problem, candidate)
    for nulls in null_spaces(problem.blocks, floats):
        yield Face(problem, nulls).matrix_near(x)


def rounded_vectors(equations: Equations, y: Array) -> Iterator[Side | None]:
    problem, y = equations.problem, equations.spread(y)
    for entries in simple_fractions(as_floats(y)):
        yield vector_side(problem, Scaled.of(entries))
    for nulls in null_spaces(problem.blocks, np.array(problem.slack(to_scaled(y)).floats())):
        yield vector_in_face(problem, nulls, y)
