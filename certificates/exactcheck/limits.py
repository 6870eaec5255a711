"""The limits that keep a hostile file from exhausting the machine. They can only stop a check, never pass one."""

import os
from collections.abc import Mapping

from exactcheck.verdicts import Unreadable

LIMITS = {
    "BYTES": 2**32,
    "DEGREE": 64,
    "DIGITS": 10**6,
    "DIMENSION": 10**7,
    "ENTRIES": 3 * 10**7,
    "EXPANSION": 256,
    "EXPONENT": 10**4,
    "NESTING": 100,
}
_BYTES_BESIDES_DIGITS = 64
_HARMLESS_BITS = 256


def limit(name: str, defaults: Mapping[str, int] = LIMITS) -> int:
    text = os.environ.get(f"EXACTOPT_MAX_{name}", str(defaults[name]))
    if not text.isdecimal() or len(text) > 30:
        raise Unreadable(f"EXACTOPT_MAX_{name} must be a whole number, not {text!r}")
    return int(text)


def within(name: str, amount: int, what: str, defaults: Mapping[str, int] = LIMITS) -> None:
    if amount > (most := limit(name, defaults)):
        raise Unreadable(f"{what} is over the limit of {most} (set EXACTOPT_MAX_{name} to raise it)")


def make_room(count: int, bits: int, what: str) -> None:
    """Stop if this many numbers of this length would be past the limit."""
    within("BYTES", count * (_BYTES_BESIDES_DIGITS + bits // 8), f"the size of {what}")


def make_room_for_denominator(denominator: int, count: int) -> None:
    """Stop if this many numbers, once they are put over this denominator, would be past a limit."""
    bits = denominator.bit_length()
    if bits > _HARMLESS_BITS:
        within("DIGITS", bits // 4, "the length of a common denominator")
        make_room(count, bits, "a vector over its common denominator")
