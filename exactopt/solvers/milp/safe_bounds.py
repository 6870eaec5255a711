"""Float multipliers rounded to short whole numbers, and a bound that they are sure to prove.

The sums are in floats, less the most that rounding can have added. The checker does them again exactly.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from exactopt.model.integer_matrix import Array
from exactopt.solvers.milp.float_rows import FloatRows
from exactopt.solvers.milp.root import Leaf

SHORT, LONG = 26, 50
_LARGEST_EXPONENT = 200
_UNDERFLOW = 1e-280


class Proved(NamedTuple):
    """`value` is −∞ if floats cannot tell that the leaf proves anything."""

    value: float
    leaf: Leaf


class SafeBounds:
    def __init__(self, rows: FloatRows) -> None:
        self.rows, self.width = rows, rows.width
        self.by_columns = csr_matrix(rows.matrix.T)
        self.sizes = abs(self.by_columns)
        self.sizes.data += _UNDERFLOW
        self.cost_sizes = np.abs(rows.cost) + _UNDERFLOW * np.isin(rows.items[: rows.width], self._costed())
        self.rounding = (len(rows.items) + 8) * 2.0**-52
        exponents = np.append(rows.exponents[rows.width :], rows.cost_exponent)
        self.is_in_range = bool(np.abs(exponents).max() <= _LARGEST_EXPONENT)
        self.lowest = int(exponents[:-1].min(initial=0))
        self.scales = np.ldexp(1.0, np.minimum(exponents[:-1] - self.lowest, 2 * _LARGEST_EXPONENT))
        self.items = np.append(rows.items[rows.width :], rows.root.objective).astype(np.int32)
        self.open = np.flatnonzero(~np.isfinite(rows.upper - rows.lower)[: rows.width])

    def _costed(self) -> list[int]:
        return [j for j, _ in self.rows.root.cases.normals[self.rows.root.objective]]

    def _leaf(self, weights: Array, exponent: int | None) -> Leaf:
        """The objective has the weight −2^exponent, if that is given."""
        if exponent is None:
            used = weights.nonzero()[0]
            return Leaf(self.items[used], (weights * self.scales)[used])
        power = exponent + self.rows.cost_exponent - self.lowest
        whole = np.append(weights * self.scales, -(2.0**power)) * 2.0 ** max(0, -power)
        used = whole.nonzero()[0]
        return Leaf(self.items[used], whole[used])

    def prove(self, y: Array, lower: Array, upper: Array, bits: int, with_cost: bool = True) -> Proved | None:
        """A lower bound within these bounds on the variables: on the cost, or without it on 0."""
        width = self.width
        row_sides = np.where(y > 0, lower[width:], upper[width:])
        is_usable = np.isfinite(row_sides)
        y = y * is_usable
        if not (self.is_in_range and (largest := max(np.abs(y).max(initial=0), 1e-3 * with_cost)) < 1e30):
            return None
        exponent = bits - math.frexp(max(largest, 1e-30))[1]
        weights = np.rint(y * 2.0**exponent)
        y, leaf = weights * 2.0**-exponent, self._leaf(weights, exponent if with_cost else None)
        z, sizes = -(self.by_columns @ y), self.sizes @ np.abs(y)
        if with_cost:
            z, sizes = z + self.rows.cost, sizes + self.cost_sizes
        errors, lower, upper = self.rounding * sizes, lower[:width], upper[:width]
        # Where the sign of z is in doubt, either bound may be the one that counts.
        first, second = np.where(z >= errors, lower, upper), np.where(z > -errors, lower, upper)
        if len(self.open):
            first, second = np.where(sizes > 0, first, 0.0), np.where(sizes > 0, second, 0.0)
        row_sides = np.where(is_usable, row_sides, 0.0)
        value = np.minimum(z * first, z * second).sum() + y @ row_sides
        lost = errors @ (np.abs(first) + np.abs(second)) + self.rounding * (np.abs(y) @ np.abs(row_sides))
        safe = float(value - 2 * lost) - _UNDERFLOW * 1e40
        return Proved(safe if math.isfinite(safe) else -math.inf, leaf)
