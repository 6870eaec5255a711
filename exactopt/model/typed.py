"""The number that was typed or worked out, from the double that it was rounded to.

`1 / 12` and `0.7 * 3` lie far closer to a simple number than chance would put them. A measured value does not.
"""

import math
import sys
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from flint import fmpq

# A double that prints in this many digits is not next to any other simple number.
PLAIN_DIGITS = 11
# Anyone may type this many digits and mean each. Only a number within the last bit of such a double competes.
_TYPED_DIGITS = 14
# A longer decimal than this is never simple enough.
CANDIDATE_DIGITS = 9
# The relative error that a few dozen operations in doubles can leave.
ROUNDING_REACH = 1e-14
# A difference such as 100.1 - 100 keeps the error of its larger terms, which shows as zeros in its last bits.
CANCELLATION_REACH = 1e-11
# The greatest chance of a coincidence that is accepted. About one random double in ten million is then changed.
_CHANCE = 5e-8
MOST_COMPLEXITY = _CHANCE / (sys.float_info.epsilon / 2)
# 1e9 / 3 and 183.137 / 3 are simple fractions once their first digit is moved to this power of ten.
SHIFTED_POWER = 3
# Such a match counts as this many times more complex, which keeps it from adding to the coincidences.
SHIFT_PENALTY = 5
# A double with no more significant bits is a small multiple of a power of two, such as 2 ** -60, and is exact.
FEW_BITS = 10


class _Candidate(NamedTuple):
    """About `complexity` numbers of its size are as simple as this one."""

    top: int
    bottom: int
    complexity: int

    def times_ten_to(self, power: int) -> "_Candidate":
        if power >= 0:
            return _Candidate(self.top * 10**power, self.bottom, self.complexity)
        return _Candidate(self.top, self.bottom * 10**-power, self.complexity)


def _last_convergent(top: int, bottom: int, penalty: int = 1) -> _Candidate:
    """The last that is simple enough. A convergent that is very close is followed by a very complex one."""
    p, q, earlier_p, earlier_q = 1, 0, 0, 1
    while bottom:
        term, rest = divmod(top, bottom)
        next_p, next_q = term * p + earlier_p, term * q + earlier_q
        if penalty * next_p * next_q > MOST_COMPLEXITY:
            break
        p, q, earlier_p, earlier_q = next_p, next_q, p, q
        top, bottom = bottom, rest
    return _Candidate(p, q, penalty * p * q)


def _candidates(size: float) -> Iterator[_Candidate]:
    mantissa, _, exponent = f"{size:.{CANDIDATE_DIGITS - 1}e}".partition("e")
    digits, power = mantissa.replace(".", "").rstrip("0"), int(exponent)
    yield _Candidate(int(digits), 1, int(digits)).times_ten_to(power + 1 - len(digits))
    top, bottom = size.as_integer_ratio()
    yield _last_convergent(top, bottom)
    shifted = _Candidate(top, bottom, 0).times_ten_to(SHIFTED_POWER - power)
    yield _last_convergent(shifted.top, shifted.bottom, SHIFT_PENALTY).times_ten_to(power - SHIFTED_POWER)


def _least_likely_coincidence(size: float, is_typable: bool) -> _Candidate | None:
    top, bottom = size.as_integer_ratio()
    # Each is relative to the size: a unit in the last place, and in the last bit that is set.
    last_place, last_bit = math.ulp(size) / size, 1 / top
    reach = max(last_place if is_typable else ROUNDING_REACH, min(last_bit, CANCELLATION_REACH))
    best, least_chance = None, _CHANCE
    for candidate in _candidates(size):
        if not candidate.complexity:
            continue
        distance = abs(candidate.top * bottom - top * candidate.bottom) / (top * candidate.bottom)
        # Errors of many last bits are rare, so such a match has to be that much more striking.
        rarity = max(1.0, distance / last_bit)
        chance = candidate.complexity * max(distance, last_place) * rarity
        if distance < reach and chance < least_chance:
            best, least_chance = candidate, chance
    return best


def _has_few_bits(size: float) -> bool:
    return math.ldexp(math.frexp(size)[0], FEW_BITS).is_integer()


def worked_out(value: float) -> fmpq | None:
    """What a finite double means beyond doubt. None leaves it its shortest decimal."""
    size = abs(float(value))
    digits = len(repr(size).partition("e")[0].replace(".", "").strip("0"))
    if digits <= PLAIN_DIGITS:
        return None
    is_typable = digits <= _TYPED_DIGITS
    if _has_few_bits(size) or (size.is_integer() and not is_typable):
        return fmpq(*value.as_integer_ratio())
    if size.is_integer() or not (found := _least_likely_coincidence(size, is_typable)):
        return None
    return fmpq(found.top if value > 0 else -found.top, found.bottom)


def typed_notes(meanings: Mapping[float, fmpq]) -> list[str]:
    """For the doubles that `worked_out` gave a meaning. One that means exactly itself is no news."""
    changed = [value for value, meant in meanings.items() if meant != fmpq(*value.as_integer_ratio())]
    if not changed:
        return []
    example = f"{changed[0]!r} as {meanings[changed[0]]}"
    what = f"1 float is read as the number that it was worked out to be: {example}"
    if len(changed) > 1:
        what = f"{len(changed)} different floats are read as the numbers that they were worked out to be: {example}, …"
    return [f'{what} (floats="decimal" or --floats decimal keeps the digits)']
