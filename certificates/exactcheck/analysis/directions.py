"""The linear systems whose solutions are directions at a point of a semidefinite program.

See "Extreme points" and "Nondegeneracy" in proofs/classification.md.
"""

from bisect import bisect_right
from collections.abc import Sequence

from exactcheck.analysis.kernels import Row, dot
from exactcheck.core.blocks import Block
from exactcheck.core.vectors import Sparse, common_denominator


class Layout:
    """Where the packed entries lie in the whole matrix. Each entry of a diagonal block counts as a block."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.block_orders: list[int] = []
        for block in blocks:
            self.block_orders += [1] * block.order if block.is_diagonal else [block.order]
        # For each row of the whole matrix: its block, that block's first column, and that entry's packed index.
        self.block_of: list[int] = []
        self._first_column: list[int] = []
        self._first_index: list[int] = []
        self.order = self.packed_length = 0
        for number, block_order in enumerate(self.block_orders):
            for row_length in range(1, block_order + 1):
                self.block_of.append(number)
                self._first_column.append(self.order)
                self._first_index.append(self.packed_length)
                self.packed_length += row_length
            self.order += block_order

    def position(self, index: int) -> tuple[int, int]:
        """The row and the column of a packed index."""
        i = bisect_right(self._first_index, index) - 1
        return i, self._first_column[i] + index - self._first_index[i]

    def packed_index(self, i: int, j: int) -> int:
        """For a row and a column of one block."""
        row, column = max(i, j), min(i, j)
        return self._first_index[row] + column - self._first_column[row]

    def whole(self, packed: Sparse) -> list[Row]:
        """The rows of the whole matrix of numerators, which is a positive multiple of the matrix."""
        rows: list[Row] = [{} for _ in range(self.order)]
        for index, numerator in packed.nonzeros().items():
            i, j = self.position(index)
            rows[i][j] = rows[j][i] = numerator
        return rows


def matrix_system(layout: Layout, matrices: Sequence[Sparse], vectors: list[Row]) -> list[Row]:
    """Dz = 0 for each of the vectors z, and then Mᵢ • D = 0, as equations in the packed entries of D."""
    equations = []
    for z in vectors:
        for i in range(layout.order):
            columns = [j for j in z if layout.block_of[j] == layout.block_of[i]]
            equations.append({layout.packed_index(i, j): z[j] for j in columns})
    for matrix in matrices:
        equation = {}
        for index, numerator in matrix.entries():
            i, j = layout.position(index)
            equation[index] = numerator if i == j else 2 * numerator
        equations.append(equation)
    return equations


def dependence_system(layout: Layout, matrices: Sequence[Sparse]) -> list[Row]:
    """Σ yₖMₖ = 0 as an equation in y for each packed entry, with each matrix taken as its numerators."""
    equations: list[Row] = [{} for _ in range(layout.packed_length)]
    for k, matrix in enumerate(matrices):
        for index, numerator in matrix.nonzeros().items():
            equations[index][k] = numerator
    return equations


def block_system(layout: Layout, matrices: Sequence[Sparse], basis: list[Row]) -> list[Row]:
    """pᵀ(Σ yₖMₖ)q = 0 for each p of the basis and each q up to p, with each matrix taken as its numerators."""
    wholes = [layout.whole(matrix) for matrix in matrices]
    equations = []
    for count, p in enumerate(basis, start=1):
        images = [{i: dot(row, p) for i, row in enumerate(whole)} for whole in wholes]
        for q in basis[:count]:
            equations.append({k: dot(q, image) for k, image in enumerate(images)})
    return equations


def vector_system(layout: Layout, matrices: Sequence[Sparse], vectors: list[Row]) -> list[Row]:
    """(Σ yₖMₖ)z = 0 for each of the vectors z, as equations in y, over the matrices' least common denominator."""
    common = common_denominator([matrix.values.denominator for matrix in matrices], len(matrices))
    factors = [common // matrix.values.denominator for matrix in matrices]
    wholes = [layout.whole(matrix) for matrix in matrices]
    equations = []
    for z in vectors:
        for i in range(layout.order):
            coefficients = [factor * dot(whole[i], z) for factor, whole in zip(factors, wholes)]
            equations.append({k: coefficient for k, coefficient in enumerate(coefficients) if coefficient != 0})
    return equations
