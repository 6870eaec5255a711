"""The root's problem in floats: its open columns, and the rows that still matter, scaled by powers of two."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from exactcheck.core.vectors import Number
from exactopt.model.integer_matrix import Array
from exactopt.model.numbers import quotient_float
from exactopt.solvers.milp.root import Root

# A row or the cost is scaled only if log₂ of its largest entry is outside this range.
_USUAL_SIZES = range(-3, 18)


class _Row(NamedTuple):
    columns: Array
    entries: Array
    exponent: int


class RowCache(dict[int, _Row]):
    """Each item's coefficients times 2^exponent."""

    def __init__(self, root: Root) -> None:
        self.root = root

    def __missing__(self, item: int) -> _Row:
        normal, unit = self.root.cases.normals[item], self.root.unit
        size = max((abs(top) for _, top in normal), default=unit).bit_length() - unit.bit_length()
        exponent = 0 if size in _USUAL_SIZES else 8 * (item == self.root.objective) - size
        entries = [quotient_float(top, unit, exponent) for _, top in normal]
        self[item] = row = _Row(np.array([j for j, _ in normal], dtype=int), np.array(entries, dtype=float), exponent)
        return row


class FloatRows:
    """A *variable* is one of these columns or rows. Its value is (its item's − offset) · 2^exponent.

    The offset is what the fixed columns contribute. The objective has one too, and an exponent.
    """

    def __init__(self, cache: RowCache, rows: Sequence[int], kept_rows: Sequence[int] = ()) -> None:
        """Of `rows`, those that the columns' bounds imply are left out."""
        self.root = root = cache.root
        is_fixed = [root.is_fixed(j) for j in range(root.width)]
        self._held = {j: side for j in range(root.width) if is_fixed[j] and (side := root.cases.sides[j].lower)}
        self._cache, columns = cache, [j for j in range(root.width) if not is_fixed[j]]
        self.width = len(columns)
        self._build(columns, rows)
        self._build(columns, [*(item for item, needed in zip(rows, self._can_bind()) if needed), *kept_rows])
        cost = cache[root.objective]
        self.cost = np.bincount(cost.columns, cost.entries, root.width)[columns].astype(float)
        self.cost_exponent, self.cost_offset = cost.exponent, root.value(self._offset(root.objective))

    def _offset(self, item: int) -> Number:
        held = self._held
        tops = [top * held[j] for j, top in self.root.cases.normals[item] if j in held] if held else []
        return Fraction(sum(tops)) / self.root.unit if tops else 0

    def _build(self, columns: list[int], rows: Sequence[int]) -> None:
        own, none = [self._cache[item] for item in rows], np.zeros(0, dtype=int)
        layout = np.concatenate([none, *(row.columns for row in own)]), np.cumsum([0, *(len(r.columns) for r in own)])
        whole = csr_matrix(
            (np.concatenate([none, *(row.entries for row in own)]), *layout), (len(own), self.root.width)
        )
        self.matrix = csr_matrix(whole[:, columns], dtype=float)
        self.matrix.eliminate_zeros()  # Entries too small for a float.
        self.items = np.array([*columns, *rows], dtype=np.int32)
        self.exponents = np.array([0] * len(columns) + [row.exponent for row in own], dtype=int)
        self.offsets: list[Number] = [*[0] * len(columns), *map(self._offset, rows)]
        sides = [self.root.cases.sides[item] for item in self.items.tolist()]
        self.lower = np.array(
            [-math.inf if s.lower is None else self.in_floats(k, s.lower) for k, s in enumerate(sides)]
        )
        self.upper = np.array(
            [math.inf if s.upper is None else self.in_floats(k, s.upper) for k, s in enumerate(sides)]
        )

    def in_floats(self, variable: int, side: Number) -> float:
        """An item's side, given in units, as a value of its variable."""
        own = side - self.offsets[variable]
        return quotient_float(own.numerator, own.denominator * self.root.unit, int(self.exponents[variable]))

    def _can_bind(self) -> Array:
        lower, upper, positive = self.lower[: self.width], self.upper[: self.width], self.matrix.maximum(0)
        negative = self.matrix.minimum(0)
        least, most = positive @ lower + negative @ upper, positive @ upper + negative @ lower
        return np.asarray(~((least >= self.lower[self.width :]) & (most <= self.upper[self.width :])))

    def as_value(self, cost: Fraction) -> Fraction:
        """The cost of a point, as a value of these floats' objective."""
        return (cost - self.cost_offset) * Fraction(2) ** self.cost_exponent

    def as_cost(self, value: float | Fraction) -> Fraction:
        return Fraction(value) / Fraction(2) ** self.cost_exponent + self.cost_offset
