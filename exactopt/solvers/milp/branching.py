"""Reliability branching: pseudocosts, which a few pivots on each side supply until there are enough."""

import math

import numpy as np

from exactopt.model.integer_matrix import Array
from exactopt.solvers.milp.relaxation import Relaxation

_RELIABLE = 4
_LOOKAHEAD, _MOST_TRIALS = 8, 60
_PIVOTS = 100
# Trials may number this many, and then this many for each node.
_FREE_TRIALS, _TRIALS_FOR_A_NODE = 1500, 0.2
_TINY = 1e-6


class Pseudocosts:
    """The rise of the LP's value for a unit step of each variable: downwards in row 0, upwards in row 1."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, size = relaxation, len(relaxation.lower)
        self.totals, self.counts = np.zeros((2, size)), np.zeros((2, size))
        self._total, self._count, self._trials_left = _TINY, 1, float(_FREE_TRIALS)

    def record(self, variable: int, is_up: bool, distance: float, rise: float) -> None:
        if math.isfinite(rise):
            rate = max(rise, 0.0) / distance
            self.totals[int(is_up), variable] += rate
            self.counts[int(is_up), variable] += 1
            self._total, self._count = self._total + rate, self._count + 1

    def _trial(self, variable: int, at: float, value: float, room: float, basis: object) -> float:
        relaxation, lower, upper = self.relaxation, self.relaxation.lower[variable], self.relaxation.upper[variable]
        score, below = 1.0, math.floor(at)
        for is_up, bounds, distance in (
            (False, (lower, below), at - below),
            (True, (below + 1, upper), below + 1 - at),
        ):
            relaxation.set_bounds(variable, *bounds)
            try:
                rise = relaxation.estimate(_PIVOTS) - value
            finally:
                relaxation.set_bounds(variable, lower, upper)
            relaxation.restore(basis)
            self.record(variable, is_up, distance, min(rise, room))
            score *= max(rise, _TINY)
        self._trials_left -= 1
        return score

    def choose(self, variables: Array, values: Array, value: float, room: float) -> int:
        """The place of the best of these fractional variables. The LP has this value, and `room` to its cut-off."""
        self._trials_left += _TRIALS_FOR_A_NODE
        counts, fractions = self.counts[:, variables], values - np.floor(values)
        rates = np.where(counts > 0, self.totals[:, variables] / np.maximum(counts, 1), self._total / self._count)
        scores = np.maximum(rates[0] * fractions, _TINY) * np.maximum(rates[1] * (1 - fractions), _TINY)
        is_unsure = counts.min(axis=0) < _RELIABLE
        if len(variables) == 1 or self._trials_left < 1 or not is_unsure.any():
            return int(scores.argmax())
        basis, idle, known = self.relaxation.basis(), 0, np.where(is_unsure, -1.0, scores)
        for k in [k for k in np.argsort(-scores, kind="stable").tolist() if is_unsure[k]][:_MOST_TRIALS]:
            score = self._trial(int(variables[k]), float(values[k]), value, room, basis)
            idle, known[k] = 0 if score > known.max() else idle + 1, score
            if idle >= _LOOKAHEAD or score == math.inf:
                break
        return int(known.argmax())
