"""A rational point where some convex quadratics are all negative."""

from collections.abc import Sequence
from typing import Any

from flint import fmpq, fmpq_mat

from exactopt.convex.functions import Point
from exactopt.convex.strictness.barrier import Excess, Minimax
from exactopt.linalg.kernels import kernel
from exactopt.linalg.multiprecision import rational
from exactopt.model.numbers import ONE, ZERO, Bound, SparseRow, total
from exactopt.model.program import Program
from exactopt.solvers.lp.driver import basic_answer


def sparse_rows(matrix: fmpq_mat) -> list[SparseRow]:
    return [{j: a for j, a in enumerate(row) if a} for row in matrix.tolist()]


def rounded(value: Any, bits: int) -> fmpq:
    return fmpq((rational(value) * 2**bits).round(), 2**bits)


def lengths(bits: int) -> list[int]:
    """Numbers of binary places to try, the shortest first."""
    return [0, *(2**k for k in range(2, bits.bit_length()))]


def straight_directions(excesses: Sequence[Excess], size: int) -> tuple[list[SparseRow], list[Point]]:
    """A basis of the directions along which no quadratic curves, and for each the slopes of the quadratics."""
    basis = kernel([row for excess in excesses for row in sparse_rows(excess.hessian)], size)
    return basis, [[total(a * excess.linear[j, 0] for j, a in d.items()) for excess in excesses] for d in basis]


def _way_out(excesses: Sequence[Excess], size: int) -> Point | None:
    """A straight direction along which none rises and some fall."""
    basis, slopes = straight_directions(excesses, size)
    rows: list[tuple[Bound, SparseRow, Bound]] = [(-ONE, dict(enumerate(own)), ZERO) for own in zip(*slopes)]
    found = basic_answer(Program.unnamed(list(map(total, slopes)), rows, [(None, None)] * len(basis))).point
    assert found is not None
    if not total(weight * total(own) for weight, own in zip(found.rationals(), slopes)):
        return None
    return [total(weight * d.get(j, ZERO) for weight, d in zip(found.rationals(), basis)) for j in range(size)]


def _by_barrier(excesses: Sequence[Excess], size: int, bits: int) -> Point | None:
    for centre in Minimax(excesses, bits).path():
        if centre.highest > 4 * len(excesses) * centre.mu:
            return None
        for length in lengths(4 * bits) if centre.highest < 0 else ():
            w = [rounded(entry, length) for entry in centre.z.entries()[:size]]
            if all(excess.at(w) < 0 for excess in excesses):
                return w
    return None


def negative_point(excesses: Sequence[Excess], size: int, bits: int) -> Point | None:
    """None if there seems to be none. Those that fall along a way out are set aside, and met by going far enough."""
    if not excesses:
        return [ZERO] * size
    if (direction := _way_out(excesses, size)) is None:
        return _by_barrier(excesses, size, bits)
    slopes = [excess.at(direction) - excess.constant for excess in excesses]
    if (w := negative_point([e for e, slope in zip(excesses, slopes) if not slope], size, bits)) is None:
        return None
    needed = max(excess.at(w) / -slope for excess, slope in zip(excesses, slopes) if slope)
    step = max(0, int(needed.floor()) + 1)
    return [a + step * b for a, b in zip(w, direction)]
