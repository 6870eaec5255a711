"""Faces of the PSD cone, each known by vectors that all its matrices send to zero. See proofs/faces.md."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactcheck.core.blocks import Block, split
from exactcheck.core.psd import Square, sum_of_squares
from exactcheck.core.symmetric import Symmetric, from_fractions, unpack
from exactcheck.core.vectors import Sparse
from exactcheck.verdicts import require


class Exposed(NamedTuple):
    """A square in one block. Its vector becomes a null vector of the face, to be eliminated at the pivot."""

    block: int
    pivot: int
    square: Square


# For each block, its null vectors in the order in which they were found.
Face = dict[int, list[Exposed]]
# Both triangles of a symmetric matrix, by row and column.
_Entries = dict[int, dict[int, Fraction]]


def _eliminate(entries: _Entries, pivot: int, vector: Sparse) -> None:
    """Subtract uwᵀ + wuᵀ, where u is the vector scaled to 1 at the pivot, and w is chosen to clear the pivot's row."""
    numerators = vector.nonzeros()
    u = {i: Fraction(numerator, numerators[pivot]) for i, numerator in numerators.items()}
    w = dict(entries[pivot])
    half_diagonal = w.get(pivot, Fraction(0)) / 2
    for i, u_i in u.items():
        w[i] = w.get(i, 0) - half_diagonal * u_i
    for j, w_j in w.items():
        if w_j != 0:
            for i, u_i in u.items():
                product = u_i * w_j
                entries[i][j] = entries[i].get(j, 0) - product
                entries[j][i] = entries[j].get(i, 0) - product


def restricted(matrix: Symmetric, null_vectors: Sequence[Exposed]) -> Symmetric:
    """A matrix that has the same trace product as this one with every M that sends these vectors to zero."""
    if not null_vectors:
        return matrix
    entries: _Entries = defaultdict(dict)
    for i, row in matrix.whole_rows().items():
        entries[i] = {j: Fraction(numerator, matrix.denominator) for j, numerator in row.items()}
    for exposed in null_vectors:
        _eliminate(entries, exposed.pivot, exposed.square.vector)
    return from_fractions({(i, j): entry for i, row in entries.items() for j, entry in row.items() if j <= i})


def restricted_blocks(blocks: Sequence[Block], matrix: Sparse, face: Face) -> Iterator[Symmetric]:
    for k, (block, part) in enumerate(split(blocks, matrix)):
        if block.is_diagonal:
            whole = Symmetric({i: {i: numerator} for i, numerator in part.entries()}, part.values.denominator)
        else:
            whole = unpack(part)
        yield restricted(whole, face.get(k, []))


def narrowed(blocks: Sequence[Block], face: Face, z: Sparse, squares: Sequence[Exposed]) -> Face:
    """A face that holds every PSD matrix M of the given one with Z • M = 0.

    On the given face Z is Σ d·llᵀ with every d > 0, so Z • M = Σ d·lᵀMl, and each Ml is 0.
    """
    found: Face = defaultdict(list)
    for exposed in squares:
        require(exposed.square.weight > 0, "a square of the chain needs a positive weight")
        require(exposed.pivot in exposed.square.vector.nonzeros(), "a square of the chain is zero at its pivot")
        found[exposed.block].append(exposed)
    for k, block_of_z in enumerate(restricted_blocks(blocks, z, face)):
        claimed = sum_of_squares([exposed.square for exposed in found[k]])
        remainder = block_of_z.minus(Fraction(1), claimed)
        require(remainder.is_zero(), f"block {k} of a step of the chain is not the sum of its squares")
    return {k: face.get(k, []) + found[k] for k in range(len(blocks))}
