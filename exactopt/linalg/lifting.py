"""Numeric lifting: exact solutions of a well-conditioned system from one float factorisation.

The solution is expanded in binary until its digits can be turned into rationals.
"""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactopt.linalg.expansion import Expansion, IntegerSystem
from exactopt.linalg.float_lu import Factorise, IllConditioned, supernodal_lu
from exactopt.linalg.reconstruction import Reconstruction
from exactopt.model.apart import Apart
from exactopt.model.integer_matrix import Array, IntegerMatrix, integer_array, quotient_floats
from exactopt.model.numbers import Scaled

# Bits a step. With fewer than the least, other methods are quicker.
_MOST_BITS, _FEWEST_BITS = 46, 8
_FIRST_ATTEMPT_BITS = 256
# An estimate that is not exact is within 2**-ESTIMATE_BITS of the solution.
ESTIMATE_BITS = _FIRST_ATTEMPT_BITS - 8

# A prime of no special form. Equations are tested modulo this, since the checker will test them in full.
_MODULUS = 3141592653589793239


class Estimate(NamedTuple):
    values: Scaled
    is_exact: bool


def _probes(size: int) -> Array:
    """Three vectors of random digits. NumPy's generators take longer to import than a small system takes to solve."""
    return np.frombuffer(random.Random(0).randbytes(3 * size), dtype=np.uint8).reshape(3, size) / 255 - 0.5


class _Orientation:
    """The matrix or its transpose, as: system · u = side_scales ∘ rhs, and solution = unknown_scales ∘ u."""

    def __init__(self, system: IntegerSystem, floats: Array, side_scales: Array | int, unknown_scales: Array | int):
        self.system, self.side_scales, self.unknown_scales = system, side_scales, unknown_scales
        probes, times = _probes(system.size), system.product(floats)
        error = np.abs([system.solve(times(probe)) - probe for probe in probes]).max()
        self.step = min(_MOST_BITS, int(-math.log2(error + 2.0**-60)) - 2) if error < 1 else 0


class LiftedSystem:
    """Raises IllConditioned, here or in a solve, if floats are of no use on the matrix."""

    def __init__(self, matrix: IntegerMatrix, factorise: Factorise = supernodal_lu) -> None:
        if not np.diff(matrix.starts).all() or not np.bincount(matrix.columns, minlength=matrix.width).all():
            raise IllConditioned
        self._matrix, self._exponents = matrix, matrix.by_rows(np.maximum, matrix.lengths)
        self._floats = quotient_floats(matrix.tops, 1, -self._exponents[matrix.owners])
        self._solve = factorise(matrix, self._floats)
        self._orientations: dict[bool, _Orientation] = {}
        # Knowing most of the denominator, from another solve with this matrix, halves the digits needed.
        self._likely_denominator = 1

    def _orientation(self, transposed: bool) -> _Orientation:
        matrix, longest = self._matrix, int(self._exponents.max())
        if not transposed:
            system = IntegerSystem(matrix, self._exponents, lambda rhs: self._solve(rhs, False))
            return _Orientation(system, self._floats, matrix.denominators, 1)
        # With rows of one length, the transpose is that of the factorised floats.
        shifts = longest - self._exponents
        columns = matrix.transposed_tops(shifts)
        system = IntegerSystem(columns, np.full(matrix.width, longest), lambda rhs: self._solve(rhs, True))
        floats = quotient_floats(columns.tops, 1, -longest)
        return _Orientation(system, floats, 1, matrix.denominators << shifts.astype(object))

    def solve(self, rhs: Scaled, transposed: bool = False) -> Scaled:
        return self._run(rhs, transposed, self._lift).values

    def estimate(self, rhs: Scaled, transposed: bool = False) -> Estimate:
        """In a few steps: the solution if it is short, and else its leading digits."""
        return self._run(rhs, transposed, self._first_attempt)

    def _run(self, rhs: Scaled, transposed: bool, method: Callable[[_Orientation, Expansion], Estimate]) -> Estimate:
        with np.errstate(all="ignore"):
            if transposed not in self._orientations:
                self._orientations[transposed] = self._orientation(transposed)
            side = self._orientations[transposed]
            integers = integer_array(rhs.numerators) * side.side_scales
            while side.step >= _FEWEST_BITS:
                try:
                    found, is_exact = method(side, Expansion(side.system, side.step, integers))
                except IllConditioned:
                    side.step -= 4
                else:
                    return Estimate(_rescaled(found, side.unknown_scales, rhs.denominator), is_exact)
        raise IllConditioned

    def _first_attempt(self, side: _Orientation, expansion: Expansion) -> Estimate:
        expansion.extend(_FIRST_ATTEMPT_BITS + int(np.max(side.unknown_scales)).bit_length())
        if found := _solution(Reconstruction(side.system.size, 1), expansion):
            return Estimate(found, True)
        return Estimate(Scaled(expansion.values.tolist(), 1 << expansion.bits), False)

    def _lift(self, side: _Orientation, expansion: Expansion) -> Estimate:
        known = self._likely_denominator.bit_length()
        bits = _FIRST_ATTEMPT_BITS + known * 17 // 16
        reconstruction = Reconstruction(side.system.size, self._likely_denominator)
        while bits < 4 * (side.system.hadamard_bits + known + 4 * _FIRST_ATTEMPT_BITS):
            expansion.extend(bits)
            if found := _solution(reconstruction, expansion):
                self._likely_denominator = int(reconstruction.longest_denominator)
                return Estimate(found, True)
            bits = expansion.bits * 7 // 6 + _FIRST_ATTEMPT_BITS
        raise IllConditioned


def _rescaled(found: Scaled, factors: Array | int, divisor: int) -> Scaled:
    tops, bottoms = found.quotients()
    tops = (integer_array(tops) * factors).tolist()
    if isinstance(bottoms, int):
        return Scaled(tops, bottoms * divisor).reduced()
    return Apart([fmpq(top, bottom * divisor) for top, bottom in zip(tops, bottoms)])


def _residues(vector: Scaled) -> tuple[Array, int]:
    """Numerators and their one denominator, modulo the prime."""
    tops, bottoms = vector.quotients()
    if isinstance(bottoms, int) or not all(bottom % _MODULUS for bottom in bottoms):
        return integer_array(vector.numerators) % _MODULUS, vector.denominator % _MODULUS
    return integer_array([top * pow(bottom, -1, _MODULUS) % _MODULUS for top, bottom in zip(tops, bottoms)]), 1


def _solution(reconstruction: Reconstruction, expansion: Expansion) -> Scaled | None:
    """A fraction can fit the digits so far by accident, as 0 does a tiny entry. The equations then fail."""
    if (found := reconstruction.attempt(expansion.values.tolist(), expansion.bits)) is None:
        return None
    tops, bottom = _residues(found)
    misses = expansion.system.times(tops) - expansion.rhs * bottom
    return None if (misses % _MODULUS).any() else found
