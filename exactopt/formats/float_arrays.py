"""Whole NumPy arrays of floats as rationals, several times faster than one by one."""

from typing import Any

import numpy as np
import orjson
from flint import fmpq, fmpz

from exactopt.formats.arrays import ArrayReader
from exactopt.model.numbers import exact

# A double of a size between these is printed with a point and no exponent, and its digits fit in 63 bits.
_SMALLEST, _LARGEST = 1e-4, 1e15
_POWERS = np.array([fmpz(10) ** k for k in range(24)], dtype=object)
_FEWEST_IN_BULK = 16
_SAMPLE = 1000


def shortest_digits(values: Any) -> tuple[Any, Any]:
    """For each finite double, the digits and places of its shortest decimal, digits / 10**places.

    orjson prints the same digits as repr, in a twentieth of the time.
    """
    is_plain = (np.abs(values) >= _SMALLEST) & (np.abs(values) < _LARGEST)
    text = orjson.dumps(np.where(is_plain, values, 0.0), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1] + b","
    letters = np.frombuffer(text, dtype=np.uint8)
    places = np.flatnonzero(letters == ord(",")) - np.flatnonzero(letters == ord(".")) - 1
    digits = np.fromstring(text[:-1].replace(b".", b""), dtype=np.int64, sep=",")
    for k in np.flatnonzero(~is_plain & (values != 0)).tolist():
        mantissa, _, exponent = repr(float(values[k])).partition("e")
        whole, _, part = mantissa.partition(".")
        digits[k], places[k] = int(whole + part), len(part) - int(exponent or 0)
    return digits, places


def _shortest_decimals(values: Any) -> list[fmpq]:
    digits, places = shortest_digits(values)
    is_small = (places >= 0) & (places < len(_POWERS))
    bottoms = _POWERS[np.where(is_small, places, 0)].tolist()
    found = [fmpq(top, bottom) for top, bottom in zip(digits.tolist(), bottoms, strict=True)]
    for k in np.flatnonzero(~is_small).tolist():
        found[k] = exact(float(values[k]))
    return found


def _doubles(values: Any, floats: str) -> list[fmpq]:
    return _shortest_decimals(values) if floats == "decimal" else [exact(value, floats) for value in values.tolist()]


def rationals(array: Any, name: str, reader: ArrayReader) -> list[fmpq]:
    """The entries of a real array, row after row."""
    values = np.asarray(array).ravel()
    if values.dtype != np.float64 or values.size < _FEWEST_IN_BULK or not np.isfinite(values).all():
        return [reader.number(value, name) for value in (values if values.dtype.kind == "f" else values.tolist())]
    if 2 * np.unique(values[:_SAMPLE]).size > min(values.size, _SAMPLE):
        return _doubles(values, reader.floats)
    distinct = np.unique(values)
    known = np.fromiter(_doubles(distinct, reader.floats), dtype=object, count=distinct.size)
    return list(known[np.searchsorted(distinct, values)].tolist())
