"""The functions that are not affine. All but Quadratic are convex; a concave one is the negative of a convex one."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from flint import fmpq

from exactopt.model.forms import Form
from exactopt.model.numbers import Bound, SparseRow

Table = list[list[Form]]


@dataclass(frozen=True)
class Largest:
    arguments: list[Form]


@dataclass(frozen=True)
class SumOfLargest:
    """Of the `count` largest arguments. A fractional count takes that part of the next."""

    arguments: list[Form]
    count: fmpq


@dataclass(frozen=True)
class Quadratic:
    """Σ matrix[i][j] · arguments[i] · arguments[j], for a symmetric matrix."""

    arguments: list[Form]
    matrix: list[SparseRow]


@dataclass(frozen=True)
class Huber:
    """x² where |x| ≤ limit, and 2·limit·|x| − limit² beyond."""

    argument: Form
    limit: fmpq


@dataclass(frozen=True)
class Length:
    """The Euclidean norm."""

    arguments: list[Form]


@dataclass(frozen=True)
class SquaresOver:
    """The sum of the squares, over a divisor that must not be negative."""

    arguments: list[Form]
    divisor: Form


@dataclass(frozen=True)
class LargestEigenvalue:
    """Of a symmetric table."""

    table: Table


@dataclass(frozen=True)
class NuclearNorm:
    table: Table


class Region(NamedTuple):
    """A convex set in columns of its own: lower ≤ form ≤ upper for each row, and PSD blocks as lower triangles."""

    width: int
    rows: list[tuple[Bound, Form, Bound]]
    blocks: list[Table]


@dataclass(frozen=True)
class Support:
    """The greatest inner product of the arguments with the first columns of a point of the region."""

    arguments: list[Form]
    region: Region


Term = Support | Largest | SumOfLargest | Quadratic | Huber | Length | SquaresOver | LargestEigenvalue | NuclearNorm


def _flattened(value: Any) -> list[Form]:
    if isinstance(value, list):
        return [form for part in value for form in _flattened(part)]
    return [value] if isinstance(value, dict) else []


def arguments_of(term: Term) -> list[Form]:
    if isinstance(term, Quadratic):
        return term.arguments
    return _flattened([getattr(term, own.name) for own in fields(term)])


def dilation(table: Table) -> Table:
    """[[0, A], [Aᵀ, 0]], whose eigenvalues are the singular values of A, their negatives, and zeros."""
    height, width = len(table), len(table[0])
    zeros: list[Form] = [{}]
    return [zeros * height + row for row in table] + [[row[j] for row in table] + zeros * width for j in range(width)]
