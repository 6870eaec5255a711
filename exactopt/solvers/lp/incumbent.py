"""The best feasible point and the best bound seen so far: what a run reports when a limit stops it."""

import math
from collections.abc import Iterable, Sequence

from flint import fmpq

from exactopt.model.answer import Answer
from exactopt.model.numbers import ZERO, Scaled, from_float
from exactopt.solvers.lp.form import Form


class Incumbent:
    """Candidates are only stored when offered, and examined if the run is cut short."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self._points = {"origin": Scaled.of(self._clipped([ZERO] * form.width))}
        self._multipliers = {"origin": Scaled([0] * form.height)}

    def _clipped(self, values: Iterable[fmpq]) -> list[fmpq]:
        return [self._form.clipped(j, value) for j, value in enumerate(values)]

    def offer(self, source: str, point: Scaled | None = None, multipliers: Scaled | None = None) -> None:
        if point is not None:
            self._points[source] = point.take(range(self._form.width))
        if multipliers is not None:
            self._multipliers[source] = multipliers

    def offer_floats(self, point: Sequence[float], multipliers: Sequence[float]) -> None:
        form = self._form
        if len(point) == form.width and len(multipliers) == form.height and math.isfinite(sum([*point, *multipliers])):
            usable = form.usable_multipliers(multipliers)
            self.offer("floats", Scaled.of(self._clipped(map(from_float, point))), Scaled.of(usable))

    def _bound(self, reduced: Scaled) -> fmpq:
        form = self._form
        return reduced.dot(Scaled.of(form.resting_value(j, top < 0) for j, top in enumerate(reduced.numerators)))

    def answer(self) -> Answer:
        form = self._form
        points = [x for x in self._points.values() if not form.bound_violations(form.with_activities(x))]
        priced = [(y, form.reduced_costs(y)) for y in self._multipliers.values()]
        bounds = [(self._bound(reduced), y) for y, reduced in priced if form.gives_bound(reduced)]
        point = min(points, key=Scaled.of(form.cost).dot, default=None)
        multipliers = max(bounds, key=lambda pair: pair[0])[1] if bounds else None
        return Answer("unknown" if point is None and multipliers is None else "enclosed", point, multipliers)
