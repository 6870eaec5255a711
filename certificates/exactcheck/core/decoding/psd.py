"""Symmetric matrices and PSD witnesses."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from exactcheck.core.decoding import values, vectors
from exactcheck.core.decoding.values import Json
from exactcheck.core.psd import Factor, NullVector, PsdWitness, Square
from exactcheck.core.symmetric import Symmetric, packed_length, unpack
from exactcheck.limits import make_room


def symmetric(data: Json, where: str, order: int) -> Symmetric:
    return unpack(vectors.row(data, where, packed_length(order)))


def make_room_for_products(order: int, weight: Fraction, rows: Iterable[Sequence[int]], what: str) -> None:
    """For a triangle of this order, with the weight times products of these rows' entries in it."""
    largest = max((max(map(abs, row), default=0) for row in rows), default=0)
    bits = weight.numerator.bit_length() + weight.denominator.bit_length() + 2 * largest.bit_length()
    make_room(order**2 // 2, bits, what)


def square(data: Json, order: int, *other_keys: str) -> Square:
    values.record(data, "a square", {"weight", "vector", *other_keys})
    weight = values.number(data["weight"], "a weight")
    vector = vectors.sparse(data["vector"], "a square", order)
    rows = [vector.values.numerators, [vector.values.denominator]]
    make_room_for_products(len(vector.indices), weight, rows, "a square")
    return Square(weight, vector)


def _null_vectors(data: Json, order: int) -> list[NullVector]:
    values.record(data, "the null space", {"pivots", "vectors"})
    pivots = values.indices(data["pivots"], "the pivots", order)
    entries = values.items(data["vectors"], "the null vectors", len(pivots))
    return [NullVector(pivot, vectors.row(entry, "a null vector", order)) for pivot, entry in zip(pivots, entries)]


def _factor(data: Json, order: int) -> Factor:
    values.record(data, "the factor", {"indices", "weight", "rows"})
    weight = values.number(data["weight"], "a weight")
    indices = values.indices(data["indices"], "the factor", order)
    rows = [values.integers(row, "the factor", None) for row in values.items(data["rows"], "the factor", len(indices))]
    make_room_for_products(len(rows), weight, rows, "the product of a factor")
    return Factor(weight, indices, rows)


def psd_witness(data: Json, where: str, order: int) -> PsdWitness:
    values.record(data, f"the PSD witness of {where}", set(), optional={"squares", "null", "factor", "scale"})
    squares = [square(entry, order) for entry in values.items(data.get("squares", []), "the squares")]
    null_vectors = _null_vectors(data["null"], order) if "null" in data else []
    factor = _factor(data["factor"], order) if "factor" in data else None
    scale = values.integers(data["scale"], "the scale", order) if "scale" in data else []
    return PsdWitness(squares, null_vectors, factor, dict(enumerate(scale)))
