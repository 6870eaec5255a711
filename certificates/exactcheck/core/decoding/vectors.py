"""Vectors, dense and sparse."""

from fractions import Fraction
from math import lcm

from exactcheck.core.decoding import values
from exactcheck.core.decoding.values import Json
from exactcheck.core.vectors import Sparse, Vector, WholeVector, over_common_denominator
from exactcheck.limits import make_room_for_denominator
from exactcheck.verdicts import Rejected

# A common denominator is affordable up to this many bits, plus this many times the bits of an average own one.
_AFFORDABLE_BITS, _AFFORDABLE_MULTIPLE = 8192, 8


def vector(value: Json, where: str, length: int) -> WholeVector:
    if type(value) is dict:
        values.record(value, where, {"numerators", "denominator"})
        denominator = values.integer(value["denominator"], where)
        if denominator <= 0:
            raise Rejected(f"the denominator of {where} must be positive")
        make_room_for_denominator(denominator, length)
        return WholeVector(values.integers(value["numerators"], where, length), denominator)
    entries = values.items(value, where, length)
    if values.are_json_integers(entries):
        return WholeVector(entries, 1)
    return over_common_denominator([values.number(entry, where) for entry in entries])


def affordable_bits(own_lengths: list[int]) -> int:
    """The longest common denominator that is worth having, for nonzero entries with denominators of these bits."""
    return _AFFORDABLE_BITS + _AFFORDABLE_MULTIPLE * sum(own_lengths) // max(1, len(own_lengths))


def _share_a_short_denominator(entries: list[Fraction]) -> bool:
    most_bits = affordable_bits([entry.denominator.bit_length() for entry in entries if entry])
    common = 1
    for denominator in {entry.denominator for entry in entries}:
        common = lcm(common, denominator)
        if common.bit_length() > most_bits:
            return False
    return True


def solution(value: Json, where: str, length: int) -> Vector:
    """The same vector, but its entries stay fractions if their common denominator would be too long."""
    if type(value) is not list or values.are_json_integers(value):
        return vector(value, where, length)
    entries = [values.number(entry, where) for entry in values.items(value, where, length)]
    if _share_a_short_denominator(entries):
        return over_common_denominator(entries)
    return Vector(entries, 1)


def sparse(value: Json, where: str, length: int) -> Sparse:
    values.record(value, where, {"indices", "values"})
    indices = values.indices(value["indices"], f"the indices of {where}", length)
    return Sparse(indices, vector(value["values"], where, len(indices)))


def row(value: Json, where: str, length: int) -> Sparse:
    """A sparse vector, or a vector, which lists every index."""
    if type(value) is dict and "indices" in value:
        return sparse(value, where, length)
    return Sparse(range(length), vector(value, where, length))
