"""A transportation problem from the arguments of ot.emd, quickly enough for millions of costs."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from exactopt.formats.arrays import ArrayReader, as_list
from exactopt.formats.float_arrays import shortest_digits
from exactopt.model.errors import InputError, check_limit
from exactopt.model.numbers import Bound
from exactopt.model.transport import Routes, Transport, integer_costs, integer_routes

# Costs are converted this many at a time, which bounds the memory in between and lets a time limit in.
_CHUNK = 50_000
_NO_TABLE = "cost must be a table with at least one cell, and rows of equal length"


class _Costs(NamedTuple):
    routes: list[Routes]
    width: int
    denominator: int
    estimate: Any = None


def _whole(values: Any) -> list[int]:
    if np.abs(values).max(initial=0) < 2.0**62:
        return list(values.astype(np.int64).tolist())
    return list(map(float.__floor__, values.tolist()))


def _in_places(places: int) -> Callable[[Any], list[int]]:
    """The function from doubles to their shortest decimals, times 10**places."""
    powers = np.array([10**k for k in range(places + 102)], dtype=object)

    def convert(values: Any) -> list[int]:
        digits, own = shortest_digits(values)
        return list((digits.astype(object) * powers[places - own]).tolist())

    return convert


def _conversion(values: Any, floats: str) -> tuple[Callable[[Any], list[int]], int] | None:
    """How to turn these finite doubles into numerators, and their denominator; None if they do not suit this route."""

    def holds(test: Callable[[Any], Any]) -> bool:
        return all(test(part).all() for part in (values[:100], values))

    binary, sizes = floats == "binary", np.abs(values)
    largest, smallest = sizes.max(initial=0), sizes.min(initial=math.inf, where=sizes > 0)
    if (binary or largest < 2.0**53) and holds(lambda part: part == np.rint(part)):
        return _whole, 1
    if floats == "simplest" or largest > 1e100 or smallest < 1e-100:
        return None
    if binary:
        shift = max(0, 53 - math.frexp(smallest)[1])
        return lambda part: _whole(np.ldexp(part, shift)), 1 << shift
    # Two decimals of at most 15 digits never round to the same double.
    units = (10**places for places in range(1, min(10, 14 - math.floor(math.log10(largest)))))
    if unit := next((unit for unit in units if holds(partial(_is_whole_in, unit))), 0):
        return lambda part: _whole(np.rint(part * unit)), unit
    places = max(1, 17 - math.floor(math.log10(smallest)))
    return _in_places(places), 10**places


def _is_whole_in(unit: int, values: Any) -> Any:
    return np.rint(values * unit) / unit == values


def _bulk_costs(values: Any, starts: list[int], columns: Any, width: int, floats: str) -> _Costs | None:
    """From the routes' finite costs and columns (None for all), row after row. None if they need the slow route."""
    found: tuple[Callable[[Any], list[int]], int] | None = None
    if values.dtype.kind in "iu":
        found = np.ndarray.tolist, 1
    elif values.dtype == np.float64 or (values.dtype == np.float32 and floats == "binary"):
        found = _conversion(values := values.astype(float), floats)
    if not found:
        return None
    (convert, denominator), routes, converted, first = found, [], list[int](), 0
    for start, end in pairwise(starts):
        if end > first + len(converted):
            converted, first = convert(values[start : max(end, start + _CHUNK)]), start
        destinations = range(width) if columns is None else columns[start:end].tolist()
        routes.append(Routes.of(destinations, converted[start - first : end - first], width))
    return _Costs(routes, width, denominator, values.astype(float, copy=False))


def _array_costs(table: Any, reader: ArrayReader) -> _Costs | None:
    if table.dtype.kind not in "iuf":
        return None
    height, width = table.shape
    if (allowed := np.isfinite(table)).all():
        return _bulk_costs(table.ravel(), list(range(0, table.size + 1, width)), None, width, reader.floats)
    for i, j in np.argwhere(~allowed & (table != math.inf))[:1].tolist():
        reader.number(table[i, j], "cost", i, j)
    rows, columns = np.nonzero(allowed)
    starts = np.searchsorted(rows, np.arange(height + 1)).tolist()
    return _bulk_costs(table[allowed], starts, columns, width, reader.floats)


def _table_costs(cost: Any, reader: ArrayReader) -> _Costs:
    if np.ma.is_masked(cost):
        raise InputError("cost has masked entries: fill them, with inf for a forbidden route")
    is_array = isinstance(cost, np.ndarray) and cost.ndim == 2 and cost.size
    if is_array and (found := _array_costs(np.asarray(cost), reader)):
        return found
    rows = [
        [reader.bound(value, True, "cost", i, j) for j, value in enumerate(as_list(row, f"cost[{i}]"))]
        for i, row in enumerate(as_list(cost, "cost"))
    ]
    if not rows or any(len(row) != len(rows[0]) for row in rows):
        raise InputError(_NO_TABLE)
    routes, denominator = integer_costs(rows)
    return _Costs(routes, len(rows[0]), denominator)


def _stored_costs(cost: Any, reader: ArrayReader) -> _Costs:
    """The stored entries of a sparse matrix are the routes, even those that are 0."""
    if cost.ndim != 2:
        raise InputError("cost must be a table")
    check_limit("DIMENSION", max(cost.shape), "the number of places")
    (height, width), order = cost.shape, np.lexsort((cost.col, cost.row))
    rows, columns, values = cost.row[order], cost.col[order], cost.data[order]
    for k in np.flatnonzero((np.diff(rows) == 0) & (np.diff(columns) == 0))[:1]:
        raise InputError(f"cost[{rows[k]}, {columns[k]}] is stored twice: call sum_duplicates() if the two add up")
    starts = np.searchsorted(rows, np.arange(height + 1)).tolist()
    if np.isfinite(values).all() and (found := _bulk_costs(values, starts, columns, width, reader.floats)):
        return found
    listed: list[dict[int, Bound]] = [{} for _ in range(height)]
    for i, j, value in zip(rows.tolist(), columns.tolist(), as_list(values, "cost")):
        listed[i][j] = reader.bound(value, True, "cost", i, j)
    routes, denominator = integer_routes(listed, width)
    return _Costs(routes, width, denominator)


def _amounts(values: Any, name: str, count: int, reader: ArrayReader) -> list[fmpq]:
    if not reader.entries(values, name, None):
        return [fmpq(1, count)] * count
    amounts = reader.vector(values, name, count)
    for i, amount in enumerate(amounts):
        if amount < 0:
            raise InputError(f"{name}[{i}] is negative")
    return amounts


def transport_from_arrays(supply: Any, demand: Any, cost: Any, floats: str) -> Transport:
    reader = ArrayReader(floats)
    if hasattr(cost, "tocoo"):
        routes, width, denominator, estimate = _stored_costs(cost.tocoo(), reader)
    else:
        routes, width, denominator, estimate = _table_costs(
            cost.to_numpy() if hasattr(cost, "to_numpy") else cost, reader
        )
    if not routes or not width:
        raise InputError(_NO_TABLE)
    return Transport(
        sources=[f"A{i + 1}" for i in range(len(routes))],
        destinations=[f"B{j + 1}" for j in range(width)],
        supply=_amounts(supply, "supply", len(routes), reader),
        demand=_amounts(demand, "demand", width, reader),
        routes=routes,
        denominator=denominator,
        estimate=estimate,
    )
