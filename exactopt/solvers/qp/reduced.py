"""Darmakheev's active-set method for a diagonal Hessian, in rational arithmetic and with bounds on both sides."""

from collections.abc import Callable
from dataclasses import replace

from flint import fmpq

from exactopt.linalg.psd import SymmetricElimination
from exactopt.model.answer import Answer, Step
from exactopt.model.numbers import ONE, ZERO, Scaled
from exactopt.model.program import Program
from exactopt.model.run import checkpoint
from exactopt.solvers.cycling import CycleGuard
from exactopt.solvers.lp.form import Form
from exactopt.solvers.lp.search import Search
from exactopt.solvers.qp.form import QuadraticForm
from exactopt.solvers.qp.inverses import Inverses


def _separable(form: QuadraticForm) -> tuple[Form, list[fmpq]]:
    """Each square of the Hessian's LDLᵀ that is not a single column becomes a free column, defined by a new row."""
    elimination = SymmetricElimination(form.hessian.rows)
    elimination.run()
    program, curvature = form.program, [ZERO] * form.width
    rows, bounds = program.constraints, program.bounds
    for weight, line in elimination.squares:
        if len(line) == 1:
            curvature[min(line)] = weight
        else:
            rows.append((ZERO, line | {len(bounds): -ONE}, ZERO))
            bounds.append((None, None))
            curvature.append(weight)
    added = [f"(square {k + 1})" for k in range(len(bounds) - form.width)]
    extended = Program.unnamed([ZERO] * len(bounds), rows, bounds)
    return Form(extended.renamed([*program.column_names, *added], [*program.row_names, *added])), curvature + [
        ZERO
    ] * len(rows)


class Reduced:
    """Between steps, the point minimises the objective over the working set, with the other columns where they are."""

    def __init__(self, original: QuadraticForm, visit: Callable[[Scaled, Step], None]) -> None:
        self.original, self.visit = original, visit
        self.form, self.curvature = _separable(original)
        self.cost = original.cost[: original.width] + [ZERO] * (self.form.size - original.width)
        self.guard = CycleGuard()

    def solve(self) -> Answer:
        form, first_phase = self.form, Search(self.form)
        start = first_phase.by_pivots()
        if start.point is None:
            assert start.multipliers is not None
            return replace(start, multipliers=start.multipliers.take(range(self.original.height)))
        self.values = form.with_activities(start.point).rationals()
        self.inverses = Inverses(form.columns, self.curvature, form.height, first_phase.basis.basic)
        self._report("first phase", None, None)
        while True:
            y = self._multipliers()
            priced = (-form.reduced_costs(y)).sparse()
            slopes = {j: self._gradient(j) - priced.get(j, ZERO) for j in range(form.size)}
            falling = [
                j
                for j, slope in slopes.items()
                if slope and self.values[j] != (form.lower if slope > 0 else form.upper)[j]
            ]
            if not falling:
                return Answer("optimal", self._point(), y.take(range(self.original.height)))
            entering = falling[0] if self.guard.use_bland else max(falling, key=lambda j: abs(slopes[j]))
            if (ray := self._bring_in(entering, slopes[entering])) is not None:
                return Answer("unbounded", self._point(), ray=ray)

    def _gradient(self, j: int) -> fmpq:
        return self.cost[j] + self.curvature[j] * self.values[j]

    def _multipliers(self) -> Scaled:
        gradient = {j: self._gradient(j) for j in (*self.inverses.curved, *self.inverses.d)}
        return Scaled.of_sparse(self.inverses.multipliers(gradient), self.form.height)

    def _point(self) -> Scaled:
        return Scaled.of(self.values[: self.original.width])

    def _report(self, case: str, entering: int | None, leaving: int | None) -> None:
        names = {
            key: None if j is None else self.form.name(j) for key, j in (("entering", entering), ("leaving", leaving))
        }
        self.visit(
            self._point(), {"case": case, **names, "curved": len(self.inverses.curved), "flat": len(self.inverses.d)}
        )

    def _kind(self, j: int) -> str:
        return "curved" if self.curvature[j] else "flat"

    def _bring_in(self, entering: int, slope: fmpq) -> Scaled | None:
        """Move the entering column until its slope is zero or it rests on a bound. Returns a ray if it never stops."""
        form, inverses, sign, start = self.form, self.inverses, 1 if slope < 0 else -1, self.values[entering]
        gain, finished = abs(slope), False
        while not finished:
            checkpoint()
            following, curvature = inverses.direction(entering)
            rates = {j: sign * rate for j, rate in (following | {entering: ONE}).items()}
            sides = {j: (form.upper if rate > 0 else form.lower)[j] for j, rate in rates.items()}
            stops = [((side - self.values[j]) / rates[j], j) for j, side in sides.items() if side is not None]
            stops += [(gain / curvature, -1)] if curvature else []
            if not stops:
                return Scaled.of_sparse(rates, self.original.width)
            step, leaving = min(stops)
            for j, rate in rates.items():
                self.values[j] += step * rate
            gain -= step * curvature
            case, finished = self._update(entering, leaving, curvature)
            self._report(case, entering, None if leaving < 0 else leaving)
        self.guard.record((*inverses.curved, *inverses.d), self.values[entering] != start)
        return None

    def _update(self, entering: int, leaving: int, curvature: fmpq) -> tuple[str, bool]:
        """The paper's cases. Also says whether the point now minimises over the new working set."""
        if leaving == entering:
            return "other bound", True
        if leaving < 0:
            self.inverses.add(entering)
            return f"add {self._kind(entering)}", True
        if self.inverses.remove(leaving):
            return f"remove {self._kind(leaving)}", False
        if not curvature:
            self.inverses.swap(leaving, entering)
            return "swap flat", True
        self.inverses.add(entering)
        self.inverses.remove(leaving)
        return f"add {self._kind(entering)}, remove {self._kind(leaving)}", True
