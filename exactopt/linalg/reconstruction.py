"""From binary approximations of rationals back to the rationals."""

from collections.abc import Sequence

from flint import fmpz

from exactopt.model.run import checkpoint

_WORD = 1024
_BITS_IN_A_BATCH = 200_000


def _euclid_matrix(a: int, b: int, stop: int) -> tuple[int, int, int, int]:
    """The steps of Euclid's algorithm while the remainder has more than `stop` bits, as one matrix."""
    p, q, r, s = 1, 0, 0, 1
    while b.bit_length() > stop:
        quotient, remainder = divmod(a, b)
        a, b, p, q, r, s = b, remainder, r, s, p - quotient * r, q - quotient * s
    return p, q, r, s


def small_multiple(value: int, bits: int, slack: int) -> int | None:
    """A denominator d for value / 2**bits, if one is far smaller than chance would give.

    `value` must be right to `slack` bits. This is the continued fraction, with Lehmer's trick of finding
    many quotients from the leading words alone.
    """
    a, b = fmpz(1) << bits, fmpz(value) % (fmpz(1) << bits)
    before, denominator = fmpz(0), fmpz(1)
    while b.bit_length() > denominator.bit_length() + slack:
        checkpoint()
        shift = a.bit_length() - _WORD
        room = min(b.bit_length() - denominator.bit_length() - slack, shift)
        p, q, r, s = _euclid_matrix(int(a >> shift), int(b >> shift), _WORD // 2 + 32) if room > _WORD else (1, 0, 0, 1)
        if q:
            a, b = p * a + q * b, r * a + s * b
            before, denominator = p * before + q * denominator, r * before + s * denominator
            # The last quotient may be off by one; any unimodular step keeps the lattice.
            if a < 0:
                a, before = -a, -before
            if b < 0:
                b, denominator = -b, -denominator
            if a < b:
                a, b, before, denominator = b, a, denominator, before
        else:
            quotient = a // b
            a, b, before, denominator = b, a - quotient * b, denominator, before - quotient * denominator
    return abs(int(denominator)) if 2 * denominator.bit_length() + slack + 24 < bits else None


def over_common_denominator(
    values: Sequence[int], bits: int, denominator: int, guard: int
) -> tuple[list[int], int] | None:
    """Numerators and a multiple of `denominator` for values / 2**bits, each within 2**-guard of an integer."""
    numerators: list[int] = []
    batch = 1 + _BITS_IN_A_BATCH // bits
    while len(numerators) < len(values):
        checkpoint()
        known = denominator.bit_length()
        if known + guard + 8 > bits:
            return None
        factor = fmpz(denominator) if known > _WORD else denominator
        products = [int(factor * value) if value else 0 for value in values[len(numerators) : len(numerators) + batch]]
        half, allowed = 1 << (bits - 1), known + 8
        for product in products:
            nearest = (product + half) >> bits
            if (product - (nearest << bits)).bit_length() > allowed:
                missing = small_multiple(product >> known, bits - known, 8)
                if missing is None or missing == 1:
                    return None
                denominator, numerators = denominator * missing, [top * missing for top in numerators]
                break
            numerators.append(nearest)
    return numerators, denominator
