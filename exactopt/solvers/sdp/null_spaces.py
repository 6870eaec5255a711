"""Rational null spaces of the blocks of a matrix, each held in echelon form."""

from collections.abc import Iterable, Mapping

from exactopt.model.numbers import ONE, SparseRow, add_multiple

# By pivot: each vector is 1 at its own pivot and 0 at the others.
Echelon = dict[int, SparseRow]
# For each square cell that has some null vectors.
Nulls = Mapping[int, Echelon]


def extended(basis: Echelon, more: Iterable[tuple[int, SparseRow]]) -> Echelon:
    """With further vectors, each 1 at its pivot and 0 at all the pivots before it."""
    result = {pivot: dict(vector) for pivot, vector in basis.items()}
    for pivot, vector in more:
        for earlier in result.values():
            if pivot in earlier:
                add_multiple(earlier, -earlier[pivot], vector)
        result[pivot] = dict(vector)
    return result


def complement(basis: Echelon, order: int) -> Echelon:
    """The vectors that are orthogonal to all of these."""
    result = {j: {j: ONE} for j in range(order) if j not in basis}
    for pivot, vector in basis.items():
        for j, value in vector.items():
            if j != pivot:
                result[j][pivot] = -value
    return result


def dimension(nulls: Nulls) -> int:
    return sum(map(len, nulls.values()))
