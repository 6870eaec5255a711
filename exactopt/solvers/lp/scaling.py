"""Powers of two that bring a matrix into the range of a float solver. They change no basis."""

import numpy as np

from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import Scaled

# HiGHS's own scaling copes with entries this many binary orders apart.
_MANAGEABLE_SPREAD = 45


def exponent_to_remove(values: Scaled) -> int:
    """Zero unless the largest entry is so far from 1 that HiGHS would drop or refuse entries."""
    largest = max(map(abs, values.numerators), default=0)
    exponent = largest.bit_length() - values.denominator.bit_length() if largest else 0
    return 0 if -14 < exponent < 24 else exponent


def _balanced(matrix: SparseMatrix) -> list[int] | None:
    """Curtis and Reid's least-squares scaling; None if the spread is not a matter of units."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.linalg import lsqr

    rows, width, count = matrix.integer_rows, matrix.width, matrix.nonzeros
    sizes = np.array([top.bit_length() - row.denominator.bit_length() for row in rows for top in row.numerators], float)
    owners, columns = np.repeat(np.arange(len(rows)), list(map(len, rows))), [j for row in matrix.rows for j in row]
    places = np.tile(np.arange(count), 2), np.concatenate([width + owners, columns])
    system = coo_matrix((np.repeat([1.0, -1.0], count), places), shape=(count, width + len(rows)))
    exponents = lsqr(system, sizes, atol=1e-9, btol=1e-9, iter_lim=2000)[0]
    # Adding one number to every exponent changes no entry, so leave the typical row, and its sides, as they are.
    exponents = np.rint(exponents - np.median(exponents[width:]))
    return None if np.ptp(sizes - system @ exponents) > _MANAGEABLE_SPREAD else list(map(int, exponents))


def variable_exponents(matrix: SparseMatrix) -> list[int]:
    """For each column and then each row's activity, the power of two to use as its unit."""
    sizes = (list(map(int.bit_length, row.numerators)) for row in matrix.integer_rows if row)
    lopsided = any(max(row) - min(row) > _MANAGEABLE_SPREAD for row in sizes)
    by_rows = [0] * matrix.width + list(map(exponent_to_remove, matrix.integer_rows))
    return (_balanced(matrix) if lopsided else None) or by_rows
