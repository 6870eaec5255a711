"""The PSD rule: a sum of squares and a diagonally dominant remainder. See proofs/psd.md."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactcheck.core.gram import gram
from exactcheck.core.symmetric import Symmetric, from_fractions
from exactcheck.core.vectors import Sparse
from exactcheck.verdicts import Rejected, require, show


class Square(NamedTuple):
    """weight · l lᵀ."""

    weight: Fraction
    vector: Sparse


class NullVector(NamedTuple):
    pivot: int
    vector: Sparse


class Factor(NamedTuple):
    """weight · L Lᵀ, where L has these rows at these increasing indices."""

    weight: Fraction
    indices: Sequence[int]
    rows: Sequence[Sequence[int]]


class PsdWitness(NamedTuple):
    squares: Sequence[Square]
    null_vectors: Sequence[NullVector]
    factor: Factor | None
    # The scale of an index that is not listed is 1.
    scale: Mapping[int, int]


def sum_of_squares(squares: Sequence[Square]) -> Symmetric:
    """Σ weight · l lᵀ."""
    sums: dict[tuple[int, int], Fraction] = {}
    for weight, vector in squares:
        weight_of_numerators = weight / vector.values.denominator**2
        for i, l_i in vector.entries():
            weight_of_row = weight_of_numerators * l_i
            for j, l_j in vector.entries():
                if j > i:
                    break
                term = weight_of_row * l_j
                sums[i, j] = sums[i, j] + term if (i, j) in sums else term
    return from_fractions(sums)


def _check_null_vectors(matrix: Symmetric, null_vectors: Sequence[NullVector]) -> None:
    """The matrix is PSD if it is so without the rows and columns of the pivots."""
    pivots = {pivot for pivot, _ in null_vectors}
    rows = matrix.whole_rows()
    for pivot, vector in null_vectors:
        z = vector.nonzeros()
        require(pivots.intersection(z) == {pivot}, "a null vector must be nonzero at its own pivot and no other")
        image: dict[int, int] = defaultdict(int)
        for j, z_j in z.items():
            for i, entry in rows.get(j, {}).items():
                image[i] += entry * z_j
        require(not any(image.values()), f"the vector for pivot {pivot} is not in the null space")


def _check_dominance(matrix: Symmetric, scale: Mapping[int, int], name: str) -> None:
    """The matrix R is PSD, because s > 0 and every margin sᵢRᵢᵢ − Σ_{j≠i} sⱼ|Rᵢⱼ| is at least 0."""
    require(all(s > 0 for s in scale.values()), "the scale must be positive")
    margins: dict[int, int] = defaultdict(int)
    for i, row in matrix.lower.items():
        s_i = scale.get(i, 1)
        for j, entry in row.items():
            if j == i:
                margins[i] += s_i * entry
            else:
                size = abs(entry)
                margins[i] -= scale.get(j, 1) * size
                margins[j] -= s_i * size
    for i, margin in sorted(margins.items()):
        if margin < 0:
            shortfall = Fraction(-margin, matrix.denominator * scale.get(i, 1))
            raise Rejected(f"{name} is not shown to be PSD: row {i} misses diagonal dominance by {show(shortfall)}")


def check_psd(matrix: Symmetric, witness: PsdWitness, name: str) -> None:
    """The matrix is positive semidefinite. At each step, it is so if the remainder is."""
    remainder = matrix
    if witness.squares:
        require(all(square.weight >= 0 for square in witness.squares), "a square has a negative weight")
        remainder = remainder.minus(Fraction(1), sum_of_squares(witness.squares))
    if witness.null_vectors:
        _check_null_vectors(remainder, witness.null_vectors)
    if witness.factor is not None:
        require(witness.factor.weight >= 0, "the factor has a negative weight")
        remainder = remainder.minus(witness.factor.weight, gram(witness.factor.indices, witness.factor.rows))
    if witness.null_vectors:
        remainder = remainder.without({pivot for pivot, _ in witness.null_vectors})
    _check_dominance(remainder, witness.scale, name)
