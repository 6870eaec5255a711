"""The PSD rule: a sum of squares and a diagonally dominant rest. See proofs/psd.md."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import compress
from math import isqrt
from operator import mul
from typing import Any

from exactcheck import fields
from exactcheck.fields import Sparse, Vector, require, show

# The rows of the lower triangle that have entries, as numerators over a denominator that is kept beside it.
Triangle = dict[int, dict[int, Any]]


def read_symmetric(data: Any, where: str, order: int) -> Sparse:
    return fields.row(data, where, order * (order + 1) // 2)


def position(place: int) -> tuple[int, int]:
    """The row and the column of an index into a packed lower triangle."""
    i = (isqrt(8 * place + 1) - 1) // 2
    return i, place - i * (i + 1) // 2


def unpack(matrix: Sparse) -> Triangle:
    rows: Triangle = {}
    start = end = 0
    for place, value in compress(zip(matrix.at, matrix.values.top), matrix.values.top):
        if not start <= place < end:
            i, j = position(place)
            row, start, end = rows.setdefault(i, {}), place - j, place - j + i + 1
        row[place - start] = value
    return rows


def product(matrix: Sparse, x: Vector) -> Vector:
    result = [0] * len(x.top)
    for i, row in unpack(matrix).items():
        for j, value in row.items():
            result[i] += value * x.top[j]
            if j != i:
                result[j] += value * x.top[i]
    return Vector(result, matrix.values.bottom * x.bottom)


def gram(rows: list[list[int]]) -> Iterator[list[int]]:
    """The lower triangle of L Lᵀ, for rows of L that never get shorter.

    Each column of L is packed into one long integer, a slot for each row, so one product fills a row of slots.
    """
    bound = max((sum(map(mul, row, row)) for row in rows), default=0)
    size, columns, bias = bound.bit_length() // 8 + 1, list[int](), 0
    fields.make_room(len(rows) ** 2 // 2, 8 * size, "the product of a factor")
    half = 1 << 8 * size - 1
    for count, row in enumerate(rows, 1):
        require(len(row) >= len(columns), "a row of the factor is shorter than the one before it")
        columns = [(column << 8 * size) + entry for column, entry in zip(columns, row)] + row[len(columns) :]
        bias = (bias << 8 * size) + half
        slots = (sum(map(mul, reversed(row), reversed(columns))) + bias).to_bytes(count * size)
        yield [int.from_bytes(slots[k : k + size]) - half for k in range(0, count * size, size)]


def _weight(value: Any) -> Fraction:
    require((weight := fields.number(value, "a weight")) >= 0, "a square has a negative weight")
    return weight


def _subtract_squares(rest: Triangle, bottom: int, order: int, squares: Any) -> int:
    for square in fields.items(squares, "the squares"):
        line = fields.sparse(fields.record(square, "a square", "weight vector")["vector"], "a square", order)
        weight = _weight(square["weight"]) * bottom / line.values.bottom**2
        bits = sum(n.bit_length() for n in (*weight.as_integer_ratio(), max(map(abs, line.values.top), default=0) ** 2))
        fields.make_room(len(line.at) ** 2 // 2, bits, "a square")
        for count, (i, top) in enumerate(zip(line.at, line.values.top), 1):
            row, scaled = rest.setdefault(i, {}), weight * top
            for j, other in zip(line.at[:count], line.values.top):
                row[j] = row.get(j, 0) - scaled * other
    denominators = [value.denominator for row in rest.values() for value in row.values()]
    common = fields.common_denominator(denominators, len(denominators))
    for i, row in rest.items():
        rest[i] = {j: value.numerator * (common // value.denominator) for j, value in row.items() if value}
    return bottom * common


def _null_pivots(rest: Triangle, order: int, data: Any) -> set[int]:
    pivots = fields.indices(fields.record(data, "the null space", "pivots vectors")["pivots"], "the pivots", order)
    columns: dict[int, dict[int, int]] = defaultdict(dict)
    for i, row in rest.items():
        for j, value in row.items():
            columns[i][j] = columns[j][i] = value
    all_pivots = set(pivots)
    for pivot, entry in zip(pivots, fields.items(data["vectors"], "the null vectors", len(pivots))):
        z = fields.row(entry, "a null vector", order).nonzeros()
        require(z.keys() & all_pivots == {pivot}, "a null vector must be nonzero at its own pivot and no other")
        image: dict[int, int] = defaultdict(int)
        for j, factor in z.items():
            for i, value in columns[j].items():
                image[i] += value * factor
        require(not any(image.values()), f"the vector for pivot {pivot} is not in the null space")
    return all_pivots


def _subtract_factor(rest: Triangle, bottom: int, order: int, data: Any) -> int:
    at = fields.indices(fields.record(data, "the factor", "indices weight rows")["indices"], "the factor", order)
    rows = [fields.integers(row, "the factor", None) for row in fields.items(data["rows"], "the factor", len(at))]
    top, common = (_weight(data["weight"]) * bottom).as_integer_ratio()
    for i, row in rest.items():
        rest[i] = {j: value * common for j, value in row.items()}
    for i, products in zip(at, gram(rows)):
        row = rest.setdefault(i, {})
        for j, value in zip(at, products):
            row[j] = row.get(j, 0) - top * value
    return bottom * common


def _scale(witness: dict[str, Any], order: int) -> Mapping[int, int]:
    if "scale" not in witness:
        return defaultdict(lambda: 1)
    scale = fields.integers(witness["scale"], "the scale", order)
    require(all(entry > 0 for entry in scale), "the scale must be positive")
    return dict(enumerate(scale))


def check_psd(matrix: Sparse, order: int, witness: Any, where: str) -> None:
    fields.record(witness, f"the PSD witness of {where}", "", "squares null factor scale")
    rest, bottom = unpack(matrix), matrix.values.bottom
    bottom = _subtract_squares(rest, bottom, order, witness["squares"]) if "squares" in witness else bottom
    dropped = _null_pivots(rest, order, witness["null"]) if "null" in witness else set()
    bottom = _subtract_factor(rest, bottom, order, witness["factor"]) if "factor" in witness else bottom
    scale = _scale(witness, order)
    margins = defaultdict(int, {i: row.get(i, 0) * scale[i] for i, row in rest.items()})
    for i, row in rest.items():
        for j, value in row.items():
            if j != i and i not in dropped and j not in dropped:
                margins[i] -= abs(value) * scale[j]
                margins[j] -= abs(value) * scale[i]
    for i, margin in sorted(margins.items()):
        if margin < 0 and i not in dropped:
            short = show(Fraction(-margin, bottom * scale[i]))
            raise fields.Rejected(f"{where} is not shown to be PSD: row {i} misses diagonal dominance by {short}")
