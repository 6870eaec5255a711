"""The closed model: a balanced table in integers, with a prohibitive cost on forbidden routes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from exactopt.model.numbers import Scaled, quotient_float
from exactopt.model.transport import Transport

Array = np.ndarray[Any, Any]


class ClosedTable:
    """A last row or column of zero costs takes up a shortage or a surplus.

    Nodes are numbered sources first. `floats` holds cost / unit, correctly rounded.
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
        self.floats = np.pad(estimate, ((0, int(self.surplus < 0)), (0, int(self.surplus > 0))))
        self.forbidden = ~np.isfinite(self.floats)
        if self.forbidden.any():
            self.floats[self.forbidden] = quotient_float(self.penalty, self.unit)

    @cached_property
    def _largest_cost(self) -> int:
        return max(max(map(abs, filter(None, row)), default=0) for row in self.problem.cost)

    @cached_property
    def penalty(self) -> int:
        """More than any cycle can save, so an optimum first sends the least it can along forbidden routes."""
        return (self.height + self.width) * self._largest_cost + 1

    def _estimate(self) -> tuple[int, Array]:
        if self.problem.estimate is not None:
            return self.problem.denominator, self.problem.estimate
        if self._largest_cost.bit_length() < 900:
            return 1, np.array(self.problem.cost, dtype=float)
        unit = 1 << self._largest_cost.bit_length() - 900
        return unit, np.array(
            [[None if c is None else c / unit for c in row] for row in self.problem.cost], dtype=float
        )

    def is_real(self, i: int, j: int) -> bool:
        return i < self.real_height and j < self.real_width

    def cost(self, i: int, j: int) -> int:
        if not self.is_real(i, j):
            return 0
        value = self.problem.cost[i][j]
        return self.penalty if value is None else value

    def reduced_cost(self, potentials: Sequence[int], i: int, j: int) -> int:
        return self.cost(i, j) - potentials[i] - potentials[self.height + j]

    def estimated_reduced_costs(self, potentials: Sequence[int]) -> tuple[Array, float]:
        """Δ / unit in floats, and a margin: an entry at or above it is certainly not negative."""
        values = np.array([quotient_float(value, self.unit) for value in potentials])
        with np.errstate(all="ignore"):
            reduced = self.floats - values[: self.height, None]
            reduced -= values[self.height :]
        size = float(np.abs(values).max())
        # Small integers are exact. Otherwise five roundings matter, and only where the cost is near u + v.
        return reduced, 0.0 if self.unit == 1 and size < 2.0**50 else size * 2.0**-48 + 1e-300

    def negative_cells(self, potentials: Sequence[int]) -> list[tuple[int, int, int]]:
        """Every (Δ, row, column) with Δ < 0, exactly and in row order."""
        reduced, margin = self.estimated_reduced_costs(potentials)
        rows, columns = np.divmod(np.flatnonzero(~(reduced >= margin)), self.width)
        doubtful = zip(rows.tolist(), columns.tolist())
        return [(delta, i, j) for i, j in doubtful if (delta := self.reduced_cost(potentials, i, j)) < 0]
