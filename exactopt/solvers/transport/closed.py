"""The closed model: a balanced table in integers, with a prohibitive cost on forbidden routes."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from exactopt.model.numbers import Scaled, quotient_float
from exactopt.model.transport import Transport
from exactopt.solvers.transport.grids import Array, FullGrid, ListedGrid, listed_cells

# A table is held whole if it is this small, or has no more than this many cells for each route.
_SMALL_TABLE, _CELLS_FOR_A_ROUTE = 20_000, 8


class ClosedTable:
    """A last row or column of zero costs takes up a shortage or a surplus.

    Nodes are numbered sources first. For each cell of the `grid`, `floats` holds cost / unit, correctly rounded.
    """

    def __init__(self, problem: Transport) -> None:
        self.problem = problem
        amounts = Scaled.of([*problem.supply, *problem.demand])
        self.real_height, self.real_width = len(problem.sources), len(problem.destinations)
        supply, demand = amounts.numerators[: self.real_height], amounts.numerators[self.real_height :]
        self.surplus, self.amount_denominator = sum(supply) - sum(demand), amounts.denominator
        supply += [-self.surplus] if self.surplus < 0 else []
        demand += [self.surplus] if self.surplus > 0 else []
        self.height, self.width, self.amounts = len(supply), len(demand), supply + demand
        self.unit, estimate = self._estimate()
        self.grid = FullGrid(self.height, self.width)
        if problem.is_complete:
            table = estimate.reshape(self.real_height, self.real_width)
            self.floats = np.pad(table, ((0, int(self.surplus < 0)), (0, int(self.surplus > 0)))).ravel()
            self.forbidden = np.zeros(self.grid.size, dtype=bool)
        else:
            self._place_routes(estimate)

    def _place_routes(self, estimate: Array) -> None:
        routes, extra = listed_cells(self.problem, self.width), np.zeros(0, dtype=np.int64)
        if self.surplus > 0:
            extra = np.arange(self.height) * self.width + self.real_width
        elif self.surplus < 0:
            extra = self.real_height * self.width + np.arange(self.width)
        if self.grid.size > max(_SMALL_TABLE, _CELLS_FOR_A_ROUTE * len(routes)):
            self.grid = ListedGrid(self.height, self.width, np.unique(np.concatenate([routes, extra, self.staircase])))
        self.floats = np.full(self.grid.size, np.inf)
        self.floats[self.grid.positions(routes)], self.floats[self.grid.positions(extra)] = estimate, 0.0
        self.forbidden = np.isinf(self.floats)
        self.floats[self.forbidden] = quotient_float(self.penalty, self.unit)

    @cached_property
    def staircase(self) -> Array:
        """The north-west corner's cells, as row · width + column. They span the table and carry a plan."""
        left, i, j, cells = list(self.amounts), 0, 0, []
        while i < self.height and j < self.width:
            cells.append(i * self.width + j)
            amount = min(left[i], left[self.height + j])
            left[i] -= amount
            left[self.height + j] -= amount
            i, j = (i + 1, j) if not left[i] and i + 1 < self.height else (i, j + 1)
        return np.array(cells)

    @cached_property
    def _largest_cost(self) -> int:
        return max(max(map(abs, routes.costs), default=0) for routes in self.problem.routes)

    @cached_property
    def penalty(self) -> int:
        """More than any cycle can save, so an optimum first sends the least it can along forbidden routes."""
        return (self.height + self.width) * self._largest_cost + 1

    def _estimate(self) -> tuple[int, Array]:
        if self.problem.estimate is not None:
            return self.problem.denominator, self.problem.estimate
        costs = chain.from_iterable(routes.costs for routes in self.problem.routes)
        if self._largest_cost.bit_length() < 900:
            return 1, np.fromiter(costs, float)
        unit = 1 << self._largest_cost.bit_length() - 900
        return unit, np.fromiter((cost / unit for cost in costs), float)

    def is_real(self, i: int, j: int) -> bool:
        return i < self.real_height and j < self.real_width

    def cost(self, i: int, j: int) -> int:
        if not self.is_real(i, j):
            return 0
        value = self.problem.routes[i].cost_to(j)
        return self.penalty if value is None else value

    def reduced_cost(self, potentials: Sequence[int], i: int, j: int) -> int:
        return self.cost(i, j) - potentials[i] - potentials[self.height + j]

    def exact_reduced_costs(self, potentials: Sequence[int], positions: Array) -> list[tuple[int, int, int]]:
        """(Δ, row, column) at these positions of the grid."""
        rows, columns = (ends.tolist() for ends in self.grid.ends(positions))
        return [(self.reduced_cost(potentials, i, j), i, j) for i, j in zip(rows, columns)]

    def estimated_reduced_costs(self, potentials: Sequence[int]) -> tuple[Array, float]:
        """Δ / unit in floats, and a margin: an entry at or above it is certainly not negative."""
        values = np.array([quotient_float(value, self.unit) for value in potentials])
        with np.errstate(all="ignore"):
            reduced = self.grid.reduced(self.floats, values[: self.height], values[self.height :])
        size = float(np.abs(values).max())
        # Small integers are exact. Otherwise five roundings matter, and only where the cost is near u + v.
        return reduced, 0.0 if self.unit == 1 and size < 2.0**50 else size * 2.0**-48 + 1e-300

    def negative_cells(self, potentials: Sequence[int]) -> list[tuple[int, int, int]]:
        """Every (Δ, row, column) of the grid with Δ < 0, exactly and in row order."""
        reduced, margin = self.estimated_reduced_costs(potentials)
        return [
            cell for cell in self.exact_reduced_costs(potentials, np.flatnonzero(~(reduced >= margin))) if cell[0] < 0
        ]
