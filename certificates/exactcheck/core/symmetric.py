"""Symmetric matrices, as the numerators of their lower triangles over one denominator.

Each operation has a twin on whole matrices of Fractions, in tests/checker/core/test_twins.py.
"""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from math import isqrt
from typing import NamedTuple

from exactcheck.core.vectors import Number, Sparse, Vector, common_denominator

# rows[i][j] is the entry in row i and column j. One that is not listed is zero.
Rows = dict[int, dict[int, int]]


def packed_length(order: int) -> int:
    """The number of entries in a lower triangle. Packed row by row, it has (i, j) at packed_length(i) + j."""
    return order * (order + 1) // 2


def position(index: int) -> tuple[int, int]:
    """The row and the column of an index into a packed lower triangle."""
    i = (isqrt(8 * index + 1) - 1) // 2
    return i, index - packed_length(i)


class Symmetric(NamedTuple):
    """`lower` has entries with j ≤ i only, and the denominator is positive."""

    lower: Rows
    denominator: int

    def entry_count(self) -> int:
        return sum(len(row) for row in self.lower.values())

    def is_zero(self) -> bool:
        return not any(any(row.values()) for row in self.lower.values())

    def diagonal_entry(self, i: int) -> Fraction:
        return Fraction(self.lower.get(i, {}).get(i, 0), self.denominator)

    def whole_rows(self) -> Rows:
        """The numerators of both triangles."""
        rows: Rows = defaultdict(dict)
        for i, row in self.lower.items():
            for j, numerator in row.items():
                rows[i][j] = rows[j][i] = numerator
        return rows

    def without(self, dropped: set[int]) -> "Symmetric":
        """With zeros in these rows and columns."""
        lower = {}
        for i, row in self.lower.items():
            if i not in dropped:
                lower[i] = {j: numerator for j, numerator in row.items() if j not in dropped}
        return Symmetric(lower, self.denominator)

    def negated(self) -> "Symmetric":
        return ZERO_MATRIX.minus(Fraction(1), self)

    def minus(self, weight: Fraction, other: "Symmetric") -> "Symmetric":
        """self − weight · other."""
        other_denominator = weight.denominator * other.denominator
        count = max(self.entry_count(), other.entry_count())
        denominator = common_denominator([self.denominator, other_denominator], count)
        own_factor = denominator // self.denominator
        other_factor = -weight.numerator * (denominator // other_denominator)
        lower = {i: {j: entry * other_factor for j, entry in row.items()} for i, row in other.lower.items()}
        for i, own_row in self.lower.items():
            row = lower.setdefault(i, {})
            for j, entry in own_row.items():
                row[j] = row.get(j, 0) + entry * own_factor
        return Symmetric(lower, denominator)

    def times(self, x: Vector) -> Vector:
        sums: list[Number] = [0] * len(x)
        for i, row in self.lower.items():
            for j, numerator in row.items():
                sums[i] += numerator * x.numerators[j]
                if j != i:
                    sums[j] += numerator * x.numerators[i]
        return Vector(sums, self.denominator * x.denominator)

    def quadratic_form(self, x: Vector) -> Fraction:
        """xᵀMx."""
        return self.times(x).dot(x)


ZERO_MATRIX = Symmetric({}, 1)


def from_fractions(entries: Mapping[tuple[int, int], Fraction]) -> Symmetric:
    """From the entries (i, j) of the lower triangle."""
    denominator = common_denominator([entry.denominator for entry in entries.values()], len(entries))
    lower: Rows = {}
    for (i, j), entry in entries.items():
        lower.setdefault(i, {})[j] = entry.numerator * (denominator // entry.denominator)
    return Symmetric(lower, denominator)


def unpack(packed: Sparse) -> Symmetric:
    """The matrix with this packed lower triangle. The position is worked out once for each row."""
    lower: Rows = {}
    row: dict[int, int] = {}
    row_start = row_end = 0
    for index, numerator in packed.entries():
        if numerator == 0:
            continue
        if index >= row_end:
            i, _ = position(index)
            row_start, row_end = packed_length(i), packed_length(i + 1)
            row = lower[i] = {}
        row[index - row_start] = numerator
    return Symmetric(lower, packed.values.denominator)
