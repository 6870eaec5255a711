"""Block-diagonal symmetric matrices, packed block after block into one sparse vector.

Each operation has a twin on whole matrices of Fractions, in tests/checker/core/test_twins.py.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from exactcheck.core.symmetric import packed_length, unpack
from exactcheck.core.vectors import Sparse, WholeVector, common_denominator

PACKED_ZERO = Sparse([], WholeVector([], 1))


class Block(NamedTuple):
    """A full block is packed as its lower triangle, and a diagonal one as its diagonal."""

    order: int
    is_diagonal: bool

    @property
    def length(self) -> int:
        return self.order if self.is_diagonal else packed_length(self.order)


def split(blocks: Sequence[Block], matrix: Sparse) -> Iterator[tuple[Block, Sparse]]:
    """Each block with its own packed entries, which are indexed from 0."""
    start = 0
    for block in blocks:
        end = start + block.length
        listed = slice(bisect_left(matrix.indices, start), bisect_left(matrix.indices, end))
        indices = [index - start for index in matrix.indices[listed]]
        yield block, Sparse(indices, WholeVector(matrix.values.numerators[listed], matrix.values.denominator))
        start = end


def _counted_numerators(block: Block, part: Sparse) -> Sequence[int]:
    """A packed entry off the diagonal stands for two entries of the matrix, so it is doubled."""
    if block.is_diagonal:
        return part.values.numerators
    nonzero_rows = unpack(part).lower.keys()
    on_diagonal = {packed_length(i) + i for i in nonzero_rows}
    return [numerator if index in on_diagonal else 2 * numerator for index, numerator in part.entries()]


def trace_products(blocks: Sequence[Block], matrices: Sequence[Sparse], x: Sparse) -> list[Fraction]:
    """M • X for each of the matrices M."""
    counted: list[int] = []
    for block, part in split(blocks, x):
        counted += _counted_numerators(block, part)
    counted_x = dict(zip(x.indices, counted))
    products = []
    for matrix in matrices:
        numerator = sum(entry * counted_x.get(index, 0) for index, entry in matrix.entries())
        products.append(Fraction(numerator, matrix.values.denominator * x.values.denominator))
    return products


def _packed(numerators: dict[int, int], denominator: int) -> Sparse:
    indices = sorted(numerators)
    return Sparse(indices, WholeVector([numerators[index] for index in indices], denominator))


def combination(blocks: Sequence[Block], matrices: Sequence[Sparse], v: WholeVector) -> Sparse:
    """Σ vᵢMᵢ, over v's denominator times the matrices' least common one."""
    most_entries = min(sum(len(matrix.indices) for matrix in matrices), sum(block.length for block in blocks))
    common = common_denominator([matrix.values.denominator for matrix in matrices], most_entries)
    sums: dict[int, int] = defaultdict(int)
    for matrix, v_i in zip(matrices, v.numerators):
        weight = v_i * (common // matrix.values.denominator)
        for index, numerator in matrix.entries():
            sums[index] += weight * numerator
    return _packed(sums, common * v.denominator)


def difference(left: Sparse, right: Sparse) -> Sparse:
    """left − right, over the least common multiple of their denominators."""
    denominator = lcm(left.values.denominator, right.values.denominator)
    left_factor = denominator // left.values.denominator
    right_factor = denominator // right.values.denominator
    numerators = {index: numerator * left_factor for index, numerator in left.entries()}
    for index, numerator in right.entries():
        numerators[index] = numerators.get(index, 0) - numerator * right_factor
    return _packed(numerators, denominator)
