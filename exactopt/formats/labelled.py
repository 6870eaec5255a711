"""Putting the pandas objects among a call's arguments into one order, by their labels."""

import sys
from collections.abc import Container, Iterator, Sequence
from typing import Any, NamedTuple

from exactopt.model.errors import InputError, listed
from exactopt.model.program import distinct_names

_UNLABELLED = ".to_numpy() drops the labels"


class Argument(NamedTuple):
    """`axes` says what each dimension runs over. Dimensions with the same word must have the same labels."""

    name: str
    value: Any
    axes: tuple[str, ...]


class _Dimension(NamedTuple):
    """`labels` is a pandas Index, or None if the entries go by position."""

    axis: str
    owner: str
    labels: Any


def is_pandas(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def is_numbering(labels: Any) -> bool:
    """Whether these are the labels that pandas gives where nobody chose any."""
    return bool(list(labels) == list(range(len(labels))))


def _holds_series(argument: Argument) -> bool:
    """Whether it is a matrix given as a list of rows, some of them labelled."""
    return len(argument.axes) == 2 and isinstance(argument.value, list | tuple) and any(map(is_pandas, argument.value))


def _rows(argument: Argument) -> list[Argument]:
    return [Argument(f"{argument.name}[{i}]", row, argument.axes[1:]) for i, row in enumerate(argument.value)]


def _squeezed(argument: Argument) -> Argument:
    """A frame of one column or one row, where a vector is wanted, is a Series."""
    value = argument.value
    if not is_pandas(value) or value.ndim <= len(argument.axes) or 1 not in value.shape or not argument.axes:
        return argument
    return argument._replace(value=value.iloc[:, 0] if value.shape[1] == 1 else value.iloc[0])


def _axes_of(argument: Argument) -> Iterator[tuple[int, str]]:
    """For a pandas object. A Series that stands for a matrix is its only row."""
    axes = argument.axes[-1:] if argument.value.ndim == 1 else argument.axes
    return enumerate(axes)


def _dimensions(argument: Argument) -> Iterator[_Dimension]:
    if is_pandas(argument.value):
        for place, axis in _axes_of(argument):
            yield _Dimension(axis, argument.name, argument.value.axes[place])
    elif _holds_series(argument):
        yield _Dimension(argument.axes[0], argument.name, None)
        for row in _rows(argument):
            yield from _dimensions(row)
    else:
        for place, axis in enumerate(argument.axes):
            if _order_matters(argument, place):
                yield _Dimension(axis, argument.name, None)


def _order_matters(argument: Argument, place: int) -> bool:
    """It does not for a scalar, or for something like a row of ones."""
    import numpy as np

    if hasattr(argument.value, "tocoo"):
        return True
    value = argument.value
    entries = value if isinstance(value, np.ndarray) else np.array(value, dtype=object)
    place -= max(0, len(argument.axes) - entries.ndim)
    return place >= 0 and entries.size > 0 and bool((entries != entries.take([0], axis=place)).any())


def _name_of(label: Any) -> str:
    return ",".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _require_same_labels(first: _Dimension, other: _Dimension) -> None:
    for own, theirs in ((first, other), (other, first)):
        known = set(theirs.labels)
        if missing := [_name_of(label) for label in own.labels if label not in known]:
            raise InputError(f"{theirs.owner} lacks the {own.axis} {listed(missing)} of {own.owner} ({_UNLABELLED})")
        if repeated := list(map(_name_of, own.labels[own.labels.duplicated()])):
            raise InputError(f"{own.owner} has the {own.axis} {listed(repeated)} twice, so it cannot be aligned")


def _are_permuted(labels: Any, others: Any) -> bool:
    return len(labels) == len(others) and set(labels) == set(others)


def _common_order(dimensions: list[_Dimension]) -> Any:
    """The first labels that somebody chose, or None. Others must match them, unless they only number the entries."""
    chosen = [own for own in dimensions if own.labels is not None and not is_numbering(own.labels)]
    if not chosen:
        return None
    labelled = [
        own
        for own in dimensions
        if own.labels is not None and (not is_numbering(own.labels) or _are_permuted(own.labels, chosen[0].labels))
    ]
    first = labelled[0]
    reordered = [own for own in labelled if list(own.labels) != list(first.labels)]
    for other in reordered:
        _require_same_labels(first, other)
    owners = {own.owner for own in labelled}
    if reordered and (unlabelled := [own.owner for own in dimensions if own.owner not in owners]):
        cause = f"{first.owner} and {reordered[0].owner} list the {first.axis}s in different orders"
        raise InputError(f"{cause}, and {unlabelled[0]} may follow either: give it labels too")
    return first.labels


def _in_order(argument: Argument, orders: dict[str, Any]) -> Any:
    value = argument.value
    if _holds_series(argument):
        return [_in_order(row, orders) for row in _rows(argument)]
    if not is_pandas(value):
        return value
    for place, axis in _axes_of(argument):
        order, own = orders.get(axis), value.axes[place]
        if order is not None and list(own) != list(order) and _are_permuted(own, order):
            value = value.take(own.get_indexer(order), axis=place)
    return _as_array(value)


def _as_array(value: Any) -> Any:
    """A frame's columns of whole numbers would become floats beside a column of floats, and lose long ones' digits."""
    is_mixed = value.ndim == 2 and value.dtypes.nunique() > 1
    return value.to_numpy(dtype=object) if is_mixed else value.to_numpy()


def aligned(arguments: Sequence[Argument]) -> tuple[list[Any], dict[str, list[str]]]:
    """The values with each axis in the order of the first that labels it, and the labels as names, by axis."""
    if not any(is_pandas(argument.value) or _holds_series(argument) for argument in arguments):
        return [argument.value for argument in arguments], {}
    arguments = list(map(_squeezed, arguments))
    by_axis: dict[str, list[_Dimension]] = {}
    for argument in arguments:
        for dimension in _dimensions(argument):
            by_axis.setdefault(dimension.axis, []).append(dimension)
    orders = {axis: order for axis, own in by_axis.items() if (order := _common_order(own)) is not None}
    names = {axis: distinct_names(map(_name_of, order)) for axis, order in orders.items() if not is_numbering(order)}
    return [_in_order(argument, orders) for argument in arguments], names


def by_label(value: Any, names: Container[str], dimensions: int) -> Any:
    """A pandas object as a dict by name if its labels are among the names, and else as a list. Rows stay Series."""
    value = _squeezed(Argument("", value, ("",) * dimensions)).value
    if not is_pandas(value):
        return value
    entries = value.tolist() if value.ndim == 1 else [row for _, row in value.iterrows()]
    keys = list(map(_name_of, value.index))
    are_numbers = _are_permuted(value.index, range(len(keys)))
    if (all if are_numbers else any)(key in names for key in keys):
        if len(set(keys)) < len(keys):
            raise InputError("a pandas object has the same label twice")
        return dict(zip(keys, entries))
    return [entries[k] for k in value.index.argsort()] if are_numbers else entries
