"""A first pass over a large array, which finds the few doubles that `worked_out` may give a meaning."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpq

from exactopt.model import typed

# This many doubles, and their temporaries, stay in the processor's cache.
_CHUNK = 16_384
# The denominators of a continued fraction by nearest integers are past any candidate's after this many steps.
_STEPS, _STEPS_WHEN_SHIFTED = 12, 7
# A candidate leaves a remainder under a tenth of this, even with the errors of taking the steps in doubles.
_SMALL_REMAINDER = 2e-6
# What scaling a double by a power of ten may add to its relative error.
_SCALING_ERROR = 1e-15
_LARGEST_EXACT_POWER = 22
_LEAST_POWER = -330
_POWERS = np.array([float(f"1e{power}") for power in range(_LEAST_POWER, 340)])
_LEADING_BIT = 2**52


def _ten_to(powers: Any) -> Any:
    return _POWERS[powers - _LEAST_POWER]


def _are_plain(sizes: Any, powers: Any) -> Any:
    """Short decimals, and whole numbers whose digits are all printed."""
    places = np.clip(typed.PLAIN_DIGITS - 1 - powers, 0, _LARGEST_EXACT_POWER)
    units = _ten_to(places)
    return (np.rint(sizes * units) / units == sizes) & (sizes < 2 * _LEADING_BIT)


def _are_near_a_fraction(rest: Any, steps: int) -> Any:
    """For numbers of at least 1, which are written over."""
    in_range = rest < 2 * typed.MOST_COMPLEXITY
    least, whole = np.ones_like(rest), np.empty_like(rest)
    for _ in range(steps):
        rest -= np.rint(rest, out=whole)
        np.abs(rest, out=rest)
        np.minimum(least, rest, out=least)
        np.divide(1.0, rest, out=rest)
    # A remainder of 0 turns the later ones into NaN.
    return ~(least > _SMALL_REMAINDER) & in_range


def _suspects_among(values: Any) -> Any:
    sizes = np.abs(values)
    powers = np.floor(np.log10(np.where(sizes > 0, sizes, 1))).astype(np.intp)
    are_long = ~_are_plain(sizes, powers)
    if not are_long.any():
        return are_long
    bits = sizes.view(np.int64) | _LEADING_BIT
    last_bits = (bits & -bits) / _LEADING_BIT
    reach = np.clip(last_bits, typed.ROUNDING_REACH, typed.CANCELLATION_REACH) + _SCALING_ERROR
    mantissas = sizes * _ten_to(-powers)
    digits = mantissas * 10.0 ** (typed.CANDIDATE_DIGITS - 1)
    found = ~(np.abs(digits - np.rint(digits)) > reach * digits)
    found |= (last_bits >= 2.0**-typed.FEW_BITS) | (sizes >= _LEADING_BIT)
    found |= _are_near_a_fraction(np.maximum(sizes, 1 / sizes), _STEPS)
    found |= _are_near_a_fraction(mantissas * 10.0**typed.SHIFTED_POWER, _STEPS_WHEN_SHIFTED)
    return found & are_long


def suspects(values: Any) -> Any:
    """The places, in a flat and finite array, of the doubles that have to be looked at one by one."""
    found = np.empty(len(values), dtype=bool)
    with np.errstate(all="ignore"):
        for start in range(0, len(values), _CHUNK):
            found[start : start + _CHUNK] = _suspects_among(values[start : start + _CHUNK])
    return np.flatnonzero(found)


def meanings_among(values: Any) -> Iterator[tuple[float, fmpq]]:
    """Each different double that has a meaning, in increasing order."""
    for value in np.unique(values).tolist():
        if (meant := typed.worked_out(value)) is not None:
            yield value, meant
