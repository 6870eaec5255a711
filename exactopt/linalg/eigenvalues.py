"""The factor from which the checker encloses every eigenvalue of a symmetric matrix. See proofs/semidefinite.md."""

import numpy as np
from flint import fmpq

from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import ONE, from_float, magnitude, to_float

_BITS = 56


def spectral_factor(matrix: SparseMatrix) -> tuple[fmpq, fmpq, list[list[int]]]:
    """(shift, weight, L) with matrix + shift·I ≈ weight·LLᵀ, and the columns of L almost orthogonal."""
    unit = fmpq(2) ** magnitude(max((abs(a) for row in matrix.rows for a in row.values()), default=ONE))
    table = np.zeros((matrix.width, matrix.width))
    for i, row in enumerate(matrix.rows):
        table[i, list(row)] = [to_float(a / unit) for a in row.values()]
    values, vectors = np.linalg.eigh(table)
    shift = -values.min(initial=0.0)
    rows = [list(map(int, row)) for row in np.rint(np.ldexp(vectors * np.sqrt(values + shift), _BITS)).tolist()]
    return from_float(shift) * unit, unit / 4**_BITS, rows
