"""Exact values as a certificate writes them. See certificates/README.md."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq

from exactopt.linalg.psd_witness import PsdWitness
from exactopt.linalg.sparse_lu import PRIMES, modular_pivots
from exactopt.model.numbers import Bound, Scaled, SparseRow

Json = Any

# Longer integers are written in hexadecimal, which converts in linear time.
_DECIMAL_BITS = 256


def integer(value: int) -> int | str:
    bits = value.bit_length()
    return value if bits <= 53 else str(value) if bits <= _DECIMAL_BITS else hex(value)


def number(value: fmpq) -> str:
    if value.height_bits() <= _DECIMAL_BITS:
        return str(value)
    return hex(int(value.p)) + (f"/{hex(int(value.q))}" if value.q != 1 else "")


def bound(value: Bound) -> str | None:
    return None if value is None else number(value)


def numbers(values: Iterable[fmpq]) -> list[str]:
    return list(map(number, values))


def vector(values: Scaled) -> Json:
    """Plain fractions where a person could read them, one common denominator where they are long."""
    if values.denominator.bit_length() <= _DECIMAL_BITS:
        return numbers(values.rationals())
    return {"numerators": list(map(integer, values.numerators)), "denominator": integer(values.denominator)}


def sparse(row: SparseRow) -> Json:
    indices = sorted(row)
    return {"indices": indices, "values": numbers(map(row.__getitem__, indices))}


def symmetric(rows: Sequence[SparseRow]) -> Json:
    """The lower triangle, packed row by row."""
    return sparse({i * (i + 1) // 2 + j: value for i, row in enumerate(rows) for j, value in row.items() if j <= i})


def rank_witness(vectors: Sequence[SparseRow], needed: int) -> Json:
    """A prime can hide independence by dividing a minor; the next one then shows it."""
    for prime in PRIMES:
        if len(pivots := modular_pivots(vectors, prime)) >= needed:
            break
    return {"modulus": integer(prime), "pivots": list(map(list, pivots[:needed]))}


def psd_witness(witness: PsdWitness) -> Json:
    result: dict[str, Json] = {}
    if witness.squares:
        result["squares"] = [{"weight": number(weight), "vector": sparse(line)} for weight, line in witness.squares]
    if witness.null:
        result["null"] = {
            "pivots": sorted(witness.null),
            "vectors": [sparse(witness.null[k]) for k in sorted(witness.null)],
        }
    if factor := witness.factor:
        rows = factor.rows if factor.bits < 10_000 else [list(map(integer, row)) for row in factor.rows]
        result["factor"] = {"indices": factor.indices, "weight": number(factor.weight), "rows": rows}
        result["scale"] = list(map(integer, factor.scale))
    return result


def facts(value: Any) -> Json:
    """What the checker proved, as a claim."""
    if isinstance(value, dict):
        return {key: facts(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [facts(entry) for entry in value]
    return number(fmpq(value.numerator, value.denominator)) if isinstance(value, Fraction) else value
