"""Enclosures of the eigenvalues of a symmetric matrix. See proofs/semidefinite.md."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from exactcheck.core.blocks import Block, split
from exactcheck.core.gram import gram
from exactcheck.core.symmetric import Symmetric, unpack
from exactcheck.core.vectors import Sparse

# The two ends of an interval.
Interval = list[Fraction]


class NearDiagonalisation(NamedTuple):
    """M + shift·I is near weight · L Lᵀ, for a square integer L whose columns are nearly orthogonal."""

    shift: Fraction
    weight: Fraction
    rows: Sequence[Sequence[int]]


def _norm(matrix: Symmetric) -> Fraction:
    """The largest absolute row sum."""
    row_sums = [sum(map(abs, row.values())) for row in matrix.whole_rows().values()]
    return Fraction(max(row_sums, default=0), matrix.denominator)


def _off_diagonal(matrix: Symmetric) -> Symmetric:
    lower = {i: {j: entry for j, entry in row.items() if j != i} for i, row in matrix.lower.items()}
    return Symmetric(lower, matrix.denominator)


def enclosures(matrix: Symmetric, witness: NearDiagonalisation) -> list[Interval]:
    """The k-th interval holds the k-th smallest eigenvalue of the matrix, whose order is L's."""
    shift, weight, rows = witness
    indices = range(len(rows))
    columns = list(zip(*rows))
    identity = Symmetric({i: {i: 1} for i in indices}, 1)
    shifted = matrix.minus(-shift, identity)
    residual = shifted.minus(weight, gram(indices, rows))
    g = gram(indices, columns)
    radius = _norm(residual) + abs(weight) * _norm(_off_diagonal(g))
    centres = sorted(weight * g.diagonal_entry(i) - shift for i in indices)
    return [[centre - radius, centre + radius] for centre in centres]


def block_enclosures(
    blocks: Sequence[Block], matrix: Sparse, witnesses: Sequence[NearDiagonalisation | None]
) -> list[Interval]:
    """The enclosures of each block in turn. A diagonal block has no witness: its eigenvalues are its entries."""
    found = []
    for (block, part), witness in zip(split(blocks, matrix), witnesses):
        if witness is None:
            entries = dict(zip(part.indices, part.values.fractions()))
            diagonal = [entries.get(i, Fraction(0)) for i in range(block.order)]
            found += [[entry, entry] for entry in diagonal]
        else:
            found += enclosures(unpack(part), witness)
    return found
