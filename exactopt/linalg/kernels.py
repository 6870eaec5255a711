"""The null space of rational rows."""

from collections.abc import Sequence

from flint import fmpq_mat

from exactopt.linalg.psd import null_basis
from exactopt.linalg.sparse_lu import modular_pivots
from exactopt.model.numbers import SparseRow


def kernel(rows: Sequence[SparseRow], width: int) -> list[SparseRow]:
    """A basis whose vectors end at different indices, each with a 1."""
    if len(modular_pivots(rows)) == width:
        return []
    used = [row for row in rows if row]
    table = fmpq_mat(len(used), width)
    for i, row in enumerate(used):
        for j, value in row.items():
            table[i, j] = value
    return list(null_basis(table.numer_denom()[0]).values())
