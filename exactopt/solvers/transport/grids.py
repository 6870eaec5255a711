"""The cells that a solver prices, as flat arrays: all of a table, or a list of them where few routes exist."""

from itertools import chain
from typing import Any

import numpy as np

from exactopt.model.transport import Transport

Array = np.ndarray[Any, Any]

# A shortlist takes this many cells of each row and of each column.
_SHORTLIST = 12


def listed_cells(problem: Transport, width: int) -> Array:
    """Each route as row · width + column, in increasing order."""
    counts = [len(routes.costs) for routes in problem.routes]
    columns = np.fromiter(chain.from_iterable(routes.destinations for routes in problem.routes), np.int64, sum(counts))
    return np.asarray(np.repeat(np.arange(len(counts)) * width, counts) + columns)


class FullGrid:
    """A cell's position in the flat arrays is row · width + column."""

    def __init__(self, height: int, width: int) -> None:
        self.height, self.width, self.size = height, width, height * width

    def positions(self, cells: Array) -> Array:
        return cells

    def ends(self, positions: Array) -> tuple[Array, Array]:
        return np.divmod(positions, self.width)

    def reduced(self, costs: Array, u: Array, v: Array) -> Array:
        table = costs.reshape(self.height, self.width) - u[:, None]
        table -= v
        return np.asarray(table.ravel())

    def minima(self, values: Array, of_rows: bool) -> Array:
        return np.asarray(values.reshape(self.height, self.width).min(axis=int(of_rows)))

    def shortlist(self, values: Array) -> Array:
        """The positions of the least few values of each row and column."""
        if min(self.height, self.width) <= _SHORTLIST:
            return np.arange(self.size)
        table = values.reshape(self.height, self.width)
        columns, rows = _least_in_each_row(table), _least_in_each_row(np.ascontiguousarray(table.T))
        by_row = np.arange(self.height)[:, None] * self.width + columns
        return np.union1d(by_row, rows * self.width + np.arange(self.width)[:, None])


def _least_in_each_row(table: Array) -> Array:
    return np.argpartition(table, _SHORTLIST, axis=1)[:, :_SHORTLIST]


class ListedGrid(FullGrid):
    """Only these cells, in increasing order. Each row and column has at least one."""

    def __init__(self, height: int, width: int, cells: Array) -> None:
        self.height, self.width, self.size, self._cells = height, width, len(cells), cells
        self._rows, self._columns = np.divmod(cells, width)

    def positions(self, cells: Array) -> Array:
        return np.searchsorted(self._cells, cells)

    def ends(self, positions: Array) -> tuple[Array, Array]:
        return self._rows[positions], self._columns[positions]

    def reduced(self, costs: Array, u: Array, v: Array) -> Array:
        return np.asarray(costs - u[self._rows] - v[self._columns])

    def minima(self, values: Array, of_rows: bool) -> Array:
        least = np.full(self.height if of_rows else self.width, np.inf)
        np.minimum.at(least, self._rows if of_rows else self._columns, values)
        return least

    def shortlist(self, values: Array) -> Array:
        return np.arange(self.size)
