"""The type `eigenvalues`."""

from typing import NamedTuple

from exactcheck.analysis import eigenvalues
from exactcheck.analysis.eigenvalues import NearDiagonalisation
from exactcheck.core.decoding import psd, values
from exactcheck.core.decoding.kind import Kind
from exactcheck.core.decoding.values import Json
from exactcheck.core.symmetric import Symmetric
from exactcheck.verdicts import Facts


class _Matrix(NamedTuple):
    order: int
    entries: Symmetric


def _read(data: Json) -> _Matrix:
    values.record(data, "the problem", {"type", "order", "matrix"})
    order = values.size(data["order"])
    return _Matrix(order, psd.symmetric(data["matrix"], "the matrix", order))


def near_diagonalisation(data: Json, order: int) -> NearDiagonalisation:
    values.record(data, "the proof", {"shift", "weight", "rows"})
    shift = values.number(data["shift"], "the shift")
    weight = values.number(data["weight"], "the weight")
    rows = [values.integers(row, "the factor", order) for row in values.items(data["rows"], "the factor", order)]
    psd.make_room_for_products(order, weight, rows, "the product of a factor")
    return NearDiagonalisation(shift, weight, rows)


def _enclosed(matrix: _Matrix, proof: Json) -> Facts:
    return {"enclosures": eigenvalues.enclosures(matrix.entries, near_diagonalisation(proof, matrix.order))}


KINDS = {"eigenvalues": Kind(_read, {"enclosed": _enclosed})}
