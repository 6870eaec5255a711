"""Numeric lifting: exact solutions of a well-conditioned system from one float factorisation.

Each step solves for the integer residual in floats, keeps the leading bits, and updates the residual exactly.
The digits are then turned into rationals over a common denominator.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import maximum_flow
from scipy.sparse.linalg import splu

from exactopt.linalg.reconstruction import over_common_denominator, small_multiple
from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import Scaled, quotient_float
from exactopt.model.run import checkpoint, interruptibly

Array = np.ndarray[Any, Any]

_MOST_BITS = 40
_FIRST_ATTEMPT_BITS = 256
# A residual whose solution exceeds this shows that the floats are not keeping up.
_DRIFT = 16


class IllConditioned(Exception):
    """Floats gain no bits on this matrix; it may be singular."""


def _floats(integers: Array, exponents: Array, shift: int = 0) -> Array:
    return np.array([quotient_float(top, 1, shift - e) for top, e in zip(integers.tolist(), exponents.tolist())])


def _row_exponents(matrix: SparseMatrix) -> Array:
    return np.array([max(map(abs, row.numerators), default=0).bit_length() for row in matrix.integer_rows])


class _IntegerSystem:
    """Rows scaled to integers, and the same rows scaled to about 1 in floats."""

    def __init__(self, matrix: SparseMatrix) -> None:
        rows = matrix.integer_rows
        if not all(rows):
            raise IllConditioned
        self.size = len(rows)
        self.scales = [row.denominator for row in rows]
        self.starts = np.cumsum([0, *map(len, rows)])
        self.columns = np.array([j for row in matrix.rows for j in row])
        self.entries = np.array([top for row in rows for top in row.numerators], dtype=object)
        self.exponents = _row_exponents(matrix)
        self.guard = max(sum(map(abs, row.numerators)) for row in rows).bit_length() + 2
        self.floats = self._sparse(_floats(self.entries, np.repeat(self.exponents, np.diff(self.starts))))
        # With short rows the residual fits 64 bits, so products may wrap round on the way to it.
        self.words = self._sparse(self.entries.astype(np.int64)) if self.guard < 58 else None
        self.hadamard_bits = int(sum(self.exponents) + sum(math.log2(len(row)) / 2 for row in rows))

    def _sparse(self, values: Array) -> Any:
        return csr_matrix((values, self.columns.copy(), self.starts), shape=(self.size, self.size))

    def has_full_structural_rank(self) -> bool:
        """Whether rows and columns can be matched. As a flow: SciPy's own matching takes minutes on some grids."""
        size, count = self.size, len(self.columns)
        source, sink = 2 * size, 2 * size + 1
        heads = np.concatenate([self.columns + size, np.full(size, sink), np.arange(size)])
        starts = np.concatenate([self.starts, count + np.arange(1, size + 1), [count + 2 * size] * 2])
        network = csr_matrix((np.ones(len(heads), dtype=np.int32), heads, starts), shape=(sink + 1, sink + 1))
        return bool(maximum_flow(network, source, sink).flow_value == size)

    def times(self, digits: Array) -> Array:
        return np.add.reduceat(self.entries * digits.astype(object)[self.columns], self.starts[:-1])


class _Expansion:
    """The binary expansion of the solution for one integer right side: value / 2**bits."""

    def __init__(self, system: _IntegerSystem, solve: Callable[[Array], Array], step: int, rhs: list[int]) -> None:
        self.system, self.solve, self.step = system, solve, step
        self.residual = np.array(rhs, dtype=object)
        self.values = np.zeros(system.size, dtype=object)
        self.bits = 0
        self._integer_part()

    def _integer_part(self) -> None:
        system, before = self.system, math.inf
        while True:
            checkpoint()
            shift = max(0, max(top.bit_length() - e for top, e in zip(self.residual, system.exponents.tolist())))
            estimate = self.solve(_floats(self.residual, system.exponents, -shift))
            largest = np.abs(estimate).max()
            size = shift + math.frexp(largest)[1] if largest else 0
            if size <= 1:
                return
            if not np.isfinite(largest) or size >= before:
                raise IllConditioned
            before, dropped = size, max(0, size - 52)
            digits = np.rint(np.ldexp(estimate, shift - dropped)).astype(np.int64)
            self.values += digits.astype(object) << dropped
            self.residual -= system.times(digits) << dropped

    def extend(self, bits: int) -> None:
        system, step = self.system, self.step
        if system.words is not None:
            self.residual = self.residual.astype(np.int64)
        # Blocks of digits keep memory bounded when the solution is very long.
        while self.bits < bits and self.residual.any():
            count = min(-((self.bits - bits) // step), max(16, 10**7 // system.size))
            digits = np.empty((count, system.size), dtype=np.int64)
            for row in digits:
                checkpoint()
                if system.words is not None:
                    estimate = self.solve(np.ldexp(self.residual, -system.exponents))
                else:
                    estimate = self.solve(_floats(self.residual, system.exponents))
                if not np.abs(estimate).max() <= _DRIFT:
                    raise IllConditioned
                row[:] = np.rint(estimate * 2.0**step)
                product = system.times(row) if system.words is None else system.words @ row
                self.residual = (self.residual << step) - product
            self.values = (self.values << count * step) + _assemble(digits, step)
            self.bits += count * step


def _assemble(digits: Array, step: int) -> Array:
    """For each column, the integer whose signed digits in base 2**step it holds, most significant first."""
    carry = np.zeros(digits.shape[1], dtype=np.int64)
    for row in digits[::-1]:
        row += carry
        carry = row >> step
        row &= (1 << step) - 1
    octets = digits.astype(">i8").view(np.uint8).reshape(*digits.shape, 8)[:, :, 8 - step // 8 :]
    length = len(digits) * step
    columns = np.ascontiguousarray(octets.transpose(1, 0, 2))
    return np.array(
        [int.from_bytes(column.tobytes()) + (top << length) for column, top in zip(columns, carry.tolist())],
        dtype=object,
    )


class LiftedSystem:
    def __init__(self, matrix: SparseMatrix) -> None:
        self._system = _IntegerSystem(matrix)
        # SuperLU misbehaves, and prints to stdout, on a structurally singular matrix.
        if not self._system.has_full_structural_rank():
            raise IllConditioned
        try:
            factors = interruptibly(lambda: splu(self._system.floats.tocsc()))
        except RuntimeError:
            raise IllConditioned from None
        self._solve = factors.solve
        probes = np.random.default_rng(0).uniform(-0.5, 0.5, (self._system.size, 3))
        with np.errstate(all="ignore"):
            error = np.abs(self._solve(self._system.floats @ probes) - probes).max()
        if not error < 2.0**-9:
            raise IllConditioned
        self._step = min(_MOST_BITS, int(-math.log2(error + 2.0**-60) - 1) // 8 * 8)

    def solve(self, rhs: Scaled, likely_denominator: int = 1) -> Scaled:
        """Knowing most of the denominator, from another solve with this matrix, halves the digits needed."""
        integers = [top * scale for top, scale in zip(rhs.numerators, self._system.scales)]
        while self._step:
            try:
                with np.errstate(all="ignore"):
                    numerators, denominator = self._lift(integers, likely_denominator)
                return Scaled(numerators, denominator * rhs.denominator)
            except IllConditioned:
                self._step -= 8
        raise IllConditioned

    def _lift(self, rhs: list[int], likely_denominator: int) -> tuple[list[int], int]:
        system = self._system
        expansion = _Expansion(system, self._solve, self._step, rhs)
        weights = np.random.default_rng(1).integers(1, 256, system.size).astype(object)
        slack = system.size.bit_length() + 16
        bits = _FIRST_ATTEMPT_BITS + likely_denominator.bit_length() * 9 // 8
        while bits < 4 * (system.hadamard_bits + likely_denominator.bit_length() + 4 * _FIRST_ATTEMPT_BITS):
            expansion.extend(bits)
            if not expansion.residual.any():
                return expansion.values.tolist(), 1 << expansion.bits
            mixture, denominator = int(weights @ expansion.values), None
            for start in dict.fromkeys((likely_denominator, 1)):
                known = start.bit_length()
                if not denominator and (
                    rest := small_multiple(mixture * start >> known, expansion.bits - known, slack)
                ):
                    denominator = start * rest
            if denominator:
                # Each product is so near an integer that the integer residual of the result must be zero.
                excess = max(0, expansion.bits - denominator.bit_length() - system.guard - 2 * _FIRST_ATTEMPT_BITS)
                for dropped in dict.fromkeys((excess, 0)):
                    leading = (expansion.values >> dropped).tolist()
                    if found := over_common_denominator(leading, expansion.bits - dropped, denominator, system.guard):
                        return found
            bits = expansion.bits * 5 // 4 + _FIRST_ATTEMPT_BITS
        raise IllConditioned
