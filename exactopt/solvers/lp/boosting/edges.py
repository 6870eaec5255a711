"""Steepest-edge pricing, which is the same for the primal and the dual method."""

from collections.abc import Callable, Iterable

from exactopt.linalg.multiprecision import arb
from exactopt.solvers.lp.boosting.rounded import Number, Vector


class Edges:
    """Each candidate's squared edge length, measured in the variables that were candidates at the start."""

    def __init__(self, candidates: Iterable[int], tolerance: Number) -> None:
        self._reference = set(candidates)
        self._weights, self._least = dict.fromkeys(self._reference, arb(1)), tolerance * tolerance

    def steepest(self, slopes: Vector) -> int:
        return max(slopes, key=lambda j: (slopes[j] * slopes[j] / self._weights[j]).mid())

    def exchange(
        self,
        chosen: int,
        blocking: int,
        edge: Vector,
        crossing: Vector,
        products: Callable[[Vector], Iterable[tuple[int, Number]]],
    ) -> None:
        """`edge` is the chosen variable's line of the tableau and `crossing` the blocking one's, before the pivot."""
        weights, pivot = self._weights, crossing[chosen]
        measured = {j: rate for j, rate in edge.items() if j in self._reference}
        length = sum((rate * rate for rate in measured.values()), arb(int(chosen in self._reference)))
        overlaps = dict(products(measured)) if measured else {}
        squared, doubled = length / (pivot * pivot), 2 / pivot
        for j, rate in crossing.items():
            slope = rate * squared - overlaps[j] * doubled if j in overlaps else rate * squared
            weights[j] = max((weights[j] + rate * slope).mid(), self._least)
        weights[blocking] = max(squared.mid(), self._least)
        del weights[chosen]
