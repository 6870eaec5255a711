"""A linear program in balanced units, rounded to the working precision."""

import random
from collections.abc import Iterable
from typing import Any

from exactopt.linalg.multiprecision import arb
from exactopt.model.integer_matrix import Array
from exactopt.solvers.lp.form import Form

Number = Any
# From a variable to a number; zeros are left out.
Vector = dict[int, Number]


class Imprecise(Exception):
    """The working precision is not enough to go on."""


class Rounded:
    """Half of the bits are trusted: a number below `tolerance` times its scale counts as zero."""

    def __init__(self, form: Form, exponents: Array, bits: int) -> None:
        self.height, self.width, self.size = form.height, form.width, form.size
        self.tolerance = arb(2) ** -(bits // 2)
        units = [arb(2) ** exponent for exponent in exponents.tolist()]
        self.rows: list[Vector] = [
            {j: (arb(value) * units[j] / own).mid() for j, value in row.items()}
            for row, own in zip(form.matrix.rows, units[form.width :])
        ]
        self.lower, self.upper = (
            [None if bound is None else (arb(bound) / unit).mid() for bound, unit in zip(side, units)]
            for side in (form.lower, form.upper)
        )
        self.fixed = {
            j for j, (lower, upper) in enumerate(zip(form.lower, form.upper)) if lower is not None and lower == upper
        }
        self.cost: Vector = {j: (arb(cost) * units[j]).mid() for j, cost in enumerate(form.cost) if cost}
        self.value_tolerance = self.tolerance * _scale(bound for bound in self.lower + self.upper if bound is not None)
        self.cost_tolerance = self.tolerance * _scale(self.cost.values())
        generator = random.Random(0)
        point = [arb(generator.uniform(1, 2)) for _ in range(form.width)]
        # A solution of the equations, by which to measure a tableau's error.
        self.probe = point + [sum((value * point[j] for j, value in row.items()), arb(0)).mid() for row in self.rows]


def _scale(numbers: Iterable[Number]) -> Number:
    """A power of two above them all, so that a tolerance stays an exact number."""
    mantissa, exponent = max(map(abs, numbers), default=arb(0)).man_exp()
    return arb(2) ** (exponent + mantissa.bit_length())


def significant(entries: Iterable[tuple[int, Number]], tolerance: Number) -> Vector:
    return {j: middle for j, value in entries if abs(middle := value.mid()) > tolerance}
