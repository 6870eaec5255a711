"""The costs of a transportation problem over one denominator, quickly enough for millions of them."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from exactopt.formats.arrays import ArrayReader, as_list
from exactopt.formats.float_arrays import shortest_digits
from exactopt.formats.typed_arrays import meanings_among, suspects
from exactopt.model.errors import InputError, check_limit
from exactopt.model.numbers import Bound, to_float
from exactopt.model.transport import Routes, integer_costs, integer_routes

# Costs are converted this many at a time, which bounds the memory in between and lets a time limit in.
_CHUNK = 50_000
NO_TABLE = "cost must be a table with at least one cell, and rows of equal length"
# Costs share one denominator. Past this many bits in all, those of 1/d for thousands of d would fill the memory.
_MOST_BITS_IN_ALL = 2**29
# A denominator this short costs no more than that of a table of decimals.
_HARMLESS_BITS = 256
# An estimate in doubles promises the solver and the certificate that the numerators are short.
_MOST_BITS_FOR_AN_ESTIMATE = 900

# From doubles to their numerators, each times a factor.
Convert = Callable[[Any, int], list[int]]


class TooManyDenominators(Exception):
    pass


class _Numerators(NamedTuple):
    # Those of the costs from one place up to another.
    between: Callable[[int, int], list[int]]
    denominator: int
    estimate: Any


class Costs(NamedTuple):
    routes: list[Routes]
    width: int
    denominator: int
    estimate: Any = None


def _times(numerators: list[int], factor: int) -> list[int]:
    return numerators if factor == 1 else [top * factor for top in numerators]


def _whole(values: Any, factor: int) -> list[int]:
    if np.abs(values).max(initial=0) < 2.0**62:
        return _times(values.astype(np.int64).tolist(), factor)
    return _times(list(map(float.__floor__, values.tolist())), factor)


def _in_places(places: int, values: Any, factor: int) -> list[int]:
    """The shortest decimals, times 10**places."""
    digits, own = shortest_digits(values)
    shifts = places - own
    powers = np.array([factor * 10**k for k in range(shifts.max(initial=0) + 1)], dtype=object)
    return list(map(mul, digits.tolist(), powers[shifts].tolist()))


def _conversion(values: Any, floats: str) -> tuple[Convert, int] | None:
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
        return lambda part, factor: _whole(np.ldexp(part, shift), factor), 1 << shift
    # Two decimals of at most 15 digits never round to the same double.
    units = (10**places for places in range(1, min(10, 14 - math.floor(math.log10(largest)))))
    if unit := next((unit for unit in units if holds(partial(_is_whole_in, unit))), 0):
        return lambda part, factor: _whole(np.rint(part * unit), factor), unit
    places = max(1, 17 - math.floor(math.log10(smallest)))
    return partial(_in_places, places), 10**places


def _is_whole_in(unit: int, values: Any) -> Any:
    return np.rint(values * unit) / unit == values


def _widened(common: int, denominator: int, count: int) -> int:
    """The common denominator of so many costs, once one of them has this denominator."""
    common = math.lcm(common, denominator)
    if common.bit_length() > max(_HARMLESS_BITS, _MOST_BITS_IN_ALL // count):
        raise TooManyDenominators
    return common


def _plain_numerators(values: Any, floats: str) -> _Numerators | None:
    if not (found := _conversion(values, floats)):
        return None
    convert, denominator = found
    return _Numerators(lambda start, end: convert(values[start:end], 1), denominator, values)


def _typed_numerators(values: Any, reader: ArrayReader) -> _Numerators | None:
    places = suspects(values)
    meanings, common = dict[float, fmpq](), 1
    for value, meant in meanings_among(values[places]):
        meanings[value] = meant
        common = _widened(common, int(meant.q), len(values))
    if not meanings:
        return _plain_numerators(values, "decimal")
    reader.meanings |= meanings

    # Which meaning each changed place has.
    keys = np.array(list(meanings))
    which = np.searchsorted(keys, values[places]).clip(max=len(keys) - 1)
    are_changed = keys[which] == values[places]
    places, which = places[are_changed], which[are_changed]

    decimals, estimate = values.copy(), values.copy()
    decimals[places] = 0
    estimate[places] = np.array(list(map(to_float, meanings.values())))[which]
    if not (found := _conversion(decimals, "decimal")):
        return None
    convert, of_decimals = found
    common = math.lcm(common, of_decimals)
    tops = np.array([int((meant * common).p) for meant in meanings.values()], dtype=object)

    def between(start: int, end: int) -> list[int]:
        numerators = convert(decimals[start:end], common // of_decimals)
        own = slice(*np.searchsorted(places, [start, end]))
        for place, top in zip((places[own] - start).tolist(), tops[which[own]].tolist()):
            numerators[place] = top
        return numerators

    return _Numerators(between, common, estimate if common.bit_length() <= _MOST_BITS_FOR_AN_ESTIMATE else None)


def _numerators(values: Any, reader: ArrayReader) -> _Numerators | None:
    if values.dtype.kind in "iu":
        return _Numerators(lambda start, end: values[start:end].tolist(), 1, values.astype(float))
    if values.dtype == np.float64 and reader.floats == "typed":
        return _typed_numerators(values, reader)
    if values.dtype == np.float64 or (values.dtype == np.float32 and reader.floats == "binary"):
        return _plain_numerators(values.astype(float, copy=False), reader.floats)
    return None


def _bulk_costs(values: Any, starts: list[int], columns: Any, width: int, reader: ArrayReader) -> Costs | None:
    """From the routes' finite costs and columns (None for all), row after row. None if they need the slow route."""
    if not (found := _numerators(values, reader)):
        return None
    routes, converted, first = [], list[int](), 0
    for start, end in pairwise(starts):
        if end > first + len(converted):
            converted, first = found.between(start, max(end, start + _CHUNK)), start
        destinations = range(width) if columns is None else columns[start:end].tolist()
        routes.append(Routes.of(destinations, converted[start - first : end - first], width))
    return Costs(routes, width, found.denominator, found.estimate)


def _require_short_denominator(reader: ArrayReader, count: int) -> None:
    common = 1
    for denominator in {int(meant.q) for meant in reader.meanings.values()}:
        common = _widened(common, denominator, count)


def _array_costs(table: Any, reader: ArrayReader) -> Costs | None:
    if table.dtype.kind not in "iuf":
        return None
    height, width = table.shape
    if (allowed := np.isfinite(table)).all():
        return _bulk_costs(table.ravel(), list(range(0, table.size + 1, width)), None, width, reader)
    for i, j in np.argwhere(~allowed & (table != math.inf))[:1].tolist():
        reader.number(table[i, j], "cost", i, j)
    rows, columns = np.nonzero(allowed)
    starts = np.searchsorted(rows, np.arange(height + 1)).tolist()
    return _bulk_costs(table[allowed], starts, columns, width, reader)


def _table_costs(cost: Any, reader: ArrayReader) -> Costs:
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
        raise InputError(NO_TABLE)
    _require_short_denominator(reader, len(rows) * len(rows[0]))
    routes, denominator = integer_costs(rows)
    return Costs(routes, len(rows[0]), denominator)


def _stored_costs(cost: Any, reader: ArrayReader) -> Costs:
    """The stored entries of a sparse matrix are the routes, even those that are 0."""
    if cost.ndim != 2:
        raise InputError("cost must be a table")
    check_limit("DIMENSION", max(cost.shape), "the number of places")
    (height, width), order = cost.shape, np.lexsort((cost.col, cost.row))
    rows, columns, values = cost.row[order], cost.col[order], cost.data[order]
    for k in np.flatnonzero((np.diff(rows) == 0) & (np.diff(columns) == 0))[:1]:
        raise InputError(f"cost[{rows[k]}, {columns[k]}] is stored twice: call sum_duplicates() if the two add up")
    starts = np.searchsorted(rows, np.arange(height + 1)).tolist()
    if np.isfinite(values).all() and (found := _bulk_costs(values, starts, columns, width, reader)):
        return found
    listed: list[dict[int, Bound]] = [{} for _ in range(height)]
    for i, j, value in zip(rows.tolist(), columns.tolist(), as_list(values, "cost")):
        listed[i][j] = reader.bound(value, True, "cost", i, j)
    _require_short_denominator(reader, len(values))
    routes, denominator = integer_routes(listed, width)
    return Costs(routes, width, denominator)


def read_costs(cost: Any, reader: ArrayReader) -> Costs:
    if hasattr(cost, "tocoo"):
        return _stored_costs(cost.tocoo(), reader)
    return _table_costs(cost.to_numpy() if hasattr(cost, "to_numpy") else cost, reader)
