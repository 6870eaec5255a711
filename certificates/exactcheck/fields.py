"""Strict readers for the values that certificates are made of."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from math import lcm
from operator import add, ge, mul
from typing import Any, NamedTuple

from exactcheck.files import within

_DIGITS = r"(?:0x[0-9a-f]+|0|[1-9][0-9]{0,3999})"
_NUMBER = re.compile(rf"(-?{_DIGITS})(?:/({_DIGITS}))?")
_GROUP = 64
# A common denominator is affordable up to this many bits, plus this many times the bits of an average own one.
_AFFORDABLE_BITS, _AFFORDABLE_MULTIPLE = 8192, 8

Facts = dict[str, Any]


class Kind(NamedTuple):
    """A type of problem: its reader, and for each status the rule(problem, status, proof) that proves it."""

    read: Callable[[Any], Any]
    rules: Mapping[str, Callable[[Any, str, Any], Facts]]
    # Given the problem and the claim, rejects a claim that is shorter than the rule's own would have to be.
    check_claim_length: Callable[[Any, dict[str, Any]], None] | None = None


class Rejected(Exception):
    """The certificate does not prove its claim."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def show(value: Fraction | int) -> str:
    # Decimal has no cap on the number of digits it converts; str has.
    return str(Decimal(value.numerator)) + (f"/{Decimal(value.denominator)}" if value.denominator > 1 else "")


def quote(value: Any) -> str:
    """A value from the file, for a message. repr can fail on a deep list or a long integer."""
    if type(value) in (list, dict):
        return "a list" if type(value) is list else "an object"
    return (show(value) if type(value) is int else repr(value))[:80]


def make_room(count: int, bits: int, what: str) -> None:
    """Refuse to build this many numbers of this length past the limit. Each costs some 64 bytes besides its digits."""
    within("BYTES", count * (64 + bits // 8), f"the size of {what}")


def total(terms: list[Any]) -> Any:
    """The sum, taken in groups, so that many fractions are not each added to one long one."""
    while len(terms) > _GROUP:
        terms = [sum(terms[start : start + _GROUP]) for start in range(0, len(terms), _GROUP)]
    return sum(terms)


@dataclass(frozen=True, eq=False, slots=True)
class Vector:
    """Numerators over one positive denominator. They are integers, so that sums need no gcd, but see `solution`."""

    top: list[Any]
    bottom: int

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Vector) and self.times(other.bottom) == other.times(self.bottom)

    def times(self, factor: int) -> list[int]:
        return self.top if factor == 1 else [value * factor for value in self.top]

    def signed(self, sign: int) -> "Vector":
        return Vector(self.times(sign), self.bottom)

    def plus(self, other: "Vector") -> "Vector":
        bottom = lcm(self.bottom, other.bottom)
        return Vector(list(map(add, self.times(bottom // self.bottom), other.times(bottom // other.bottom))), bottom)

    def dot(self, other: "Vector") -> Fraction:
        return Fraction(total(list(map(mul, self.top, other.top))), self.bottom * other.bottom)

    def fractions(self) -> list[Fraction]:
        return [Fraction(value, self.bottom) for value in self.top]


def common_denominator(denominators: Iterable[int], count: int) -> int:
    common = 1
    for denominator in set(denominators):
        if (common := lcm(common, denominator)).bit_length() > 256:
            within("DIGITS", common.bit_length() // 4, "the length of a common denominator")
            make_room(count, common.bit_length(), "a vector over its common denominator")
    return common


def gather(values: list[Fraction]) -> Vector:
    bottom = common_denominator([value.denominator for value in values], len(values))
    return Vector([value.numerator * (bottom // value.denominator) for value in values], bottom)


@cache
def _keys(words: str) -> frozenset[str]:
    return frozenset(words.split())


def record(value: Any, where: str, required: str, optional: str = "") -> dict[str, Any]:
    """An object with these keys only: a key that the checker ignored could mislead a reader."""
    if type(value) is not dict or _keys(required) != (value.keys() - _keys(optional) if optional else value.keys()):
        raise Rejected(f"{where} must be an object with the keys [{required}], and may have [{optional}]")
    return value


def items(value: Any, where: str, length: int | None = None) -> list[Any]:
    if type(value) is not list or length not in (None, len(value)):
        raise Rejected(f"{where} must be a list" + ("" if length is None else f" of length {length}"))
    return value


def choice(value: Any, where: str, options: Iterable[str]) -> str:
    require(type(value) is str and value in options, f"{where} must be one of: {', '.join(options)}")
    return str(value)


def names(values: list[Any], where: str) -> list[str]:
    require(all(type(v) is str for v in values) and len(set(values)) == len(values), f"{where} must be distinct texts")
    return values


def index(value: Any, where: str, size: int) -> int:
    require(type(value) is int and 0 <= value < size, f"{where} must be a whole number from 0 to {size - 1}")
    return int(value)


def size(value: Any) -> int:
    require(type(value) is int and value >= 0, "a size must be a whole number")
    within("DIMENSION", value, "a declared size")
    return int(value)


def indices(value: Any, where: str, size: int) -> list[int]:
    found = items(value, where)
    if set(map(type, found)) - {int} or any(map(ge, [-1, *found], [*found, size])):
        raise Rejected(f"{where} must be increasing indices from 0 to {size - 1}")
    return found


@lru_cache(maxsize=4096)
def _parse(text: str) -> Fraction | None:
    if len(text) > 100:
        within("DIGITS", len(text) // (1 + ("/" in text)), "the length of a number")
    match = _NUMBER.fullmatch(text)
    if not match or not (denominator := int(match[2] or "1", 0)):
        return None
    return Fraction(int(match[1], 0), denominator)


def number(value: Any, where: str) -> Fraction:
    parsed = _parse(value) if type(value) is str else Fraction(value) if type(value) is int else None
    if parsed is None:
        raise Rejected(f"{where} must hold exact numbers, not {quote(value)}")
    return parsed


def integers(value: Any, where: str, length: int | None) -> list[int]:
    if set(map(type, items(value, where, length))) <= {int}:
        return list(value)
    parsed = [number(entry, where) for entry in value]
    require(all(entry.denominator == 1 for entry in parsed), f"{where} must hold integers")
    return [entry.numerator for entry in parsed]


def vector(value: Any, where: str, length: int) -> Vector:
    if type(value) is not dict:
        whole = set(map(type, items(value, where, length))) <= {int}
        return Vector(list(value), 1) if whole else gather([number(entry, where) for entry in value])
    record(value, where, "numerators denominator")
    [bottom] = integers([value["denominator"]], where, 1)
    require(bottom > 0, f"the denominator of {where} must be positive")
    return Vector(integers(value["numerators"], where, length), common_denominator([bottom], length))


def affordable_bits(own_lengths: list[int]) -> int:
    """The longest common denominator that is worth having, for nonzero entries with denominators of these bits."""
    return _AFFORDABLE_BITS + _AFFORDABLE_MULTIPLE * sum(own_lengths) // max(1, len(own_lengths))


def solution(value: Any, where: str, length: int) -> Vector:
    """A vector whose entries stay fractions, over the denominator 1, if their common denominator would be too long."""
    if type(value) is dict:
        return vector(value, where, length)
    if set(map(type, items(value, where, length))) <= {int}:
        return Vector(list(value), 1)
    entries = [number(entry, where) for entry in value]
    common, longest = 1, affordable_bits([entry.denominator.bit_length() for entry in entries if entry])
    for denominator in {entry.denominator for entry in entries}:
        common = lcm(common, denominator)
        if common.bit_length() > longest:
            return Vector(entries, 1)
    return gather(entries)


@dataclass(frozen=True, slots=True)
class Sparse:
    at: Sequence[int]
    values: Vector

    def times(self, dense: list[Any]) -> Any:
        """The product with a list of numerators, as a numerator over values.bottom."""
        terms = map(mul, self.values.top, map(dense.__getitem__, self.at))
        return sum(terms) if len(self.at) <= _GROUP else total(list(terms))

    def nonzeros(self) -> dict[int, int]:
        """The numerators that are not zero, by index."""
        return {k: top for k, top in zip(self.at, self.values.top) if top}

    def dense(self, length: int) -> Vector:
        if len(self.at) == length:
            return self.values
        top = [0] * length
        for k, value in zip(self.at, self.values.top):
            top[k] = value
        return Vector(top, self.values.bottom)


def sparse(value: Any, where: str, size: int) -> Sparse:
    at = indices(record(value, where, "indices values")["indices"], f"the indices of {where}", size)
    return Sparse(at, vector(value["values"], where, len(at)))


def row(value: Any, where: str, length: int) -> Sparse:
    """A sparse vector, or a vector, which lists every index."""
    if type(value) is dict and "indices" in value:
        return sparse(value, where, length)
    return Sparse(range(length), vector(value, where, length))
