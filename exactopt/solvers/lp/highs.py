"""HiGHS as a source of bases. Nothing that it says is trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from flint import fmpq

from exactopt.model.numbers import Bound, Scaled, quotient_float, to_float
from exactopt.model.run import checkpoint, interruptibly, seconds_left
from exactopt.solvers.lp.form import Basis, Form
from exactopt.solvers.lp.scaling import exponent_to_remove, variable_exponents
from exactopt.solvers.lp.vertex import Vertex

# The interior-point method with crossover overtakes the simplex method at about this many rows.
_INTERIOR_POINT_ROWS = 1000
_LARGEST_CORRECTION = 1e12
_STATUSES = {"kOptimal": "optimal", "kInfeasible": "infeasible", "kUnbounded": "unbounded"}


@dataclass(frozen=True)
class Hint:
    status: str
    basis: Basis | None = None
    point: Sequence[float] = ()
    multipliers: Sequence[float] = ()


class Highs:
    """HiGHS sees each variable in units of 2**exponent."""

    def __init__(self, form: Form) -> None:
        self._form, rows = form, form.matrix.integer_rows
        self._exponents = variable_exponents(form.matrix)
        self._starts = np.cumsum([0, *map(len, rows)])
        self._indices = np.array([j for row in form.matrix.rows for j in row], dtype=np.int32)
        self._entries = np.array([
            quotient_float(top, values.denominator, self._exponents[j] - own)
            for row, values, own in zip(form.matrix.rows, rows, self._exponents[form.width :])
            for j, top in zip(row, values.numerators)
        ])  # fmt: skip
        self._shifts = [0, 0]

    def propose(self) -> Hint:
        form, units = self._form, np.array(self._exponents)
        cost = Scaled.of(c * fmpq(2) ** e if e else c for c, e in zip(form.cost[: form.width], self._exponents))
        exponent = exponent_to_remove(cost)
        lower, upper = self._sides(form.lower, -math.inf), self._sides(form.upper, math.inf)
        solver = self._solver(cost.floats(-exponent), lower, upper, (self._starts, self._indices, self._entries))
        if solver is None:
            return Hint("unknown")
        solver.setOptionValue("solver", "ipm" if form.height >= _INTERIOR_POINT_ROWS else "simplex")
        status, solution, basis = _run(solver), solver.getSolution(), solver.getBasis()
        found = _basis_from([*basis.col_status, *basis.row_status]) if basis.valid else None
        if (len(solution.col_value), len(solution.row_dual)) != (form.width, form.height):
            return Hint(status, found)
        with np.errstate(all="ignore"):
            point = np.ldexp(solution.col_value, units[: form.width])
            duals = np.ldexp(solution.row_dual, exponent - units[form.width :])
        return Hint(status, found, point.tolist(), duals.tolist())

    def _sides(self, bounds: list[Bound], infinity: float) -> list[float]:
        return [
            infinity if bound is None else quotient_float(int(bound.p), int(bound.q), -e) if e else to_float(bound)
            for bound, e in zip(bounds, self._exponents)
        ]

    def _magnify(self, vertex: Vertex) -> list[int]:
        """The powers of two that make the largest primal and dual errors about 1. A side without any keeps its last."""
        for side, (violations, sign) in enumerate(((vertex.primal_violations, -1), (vertex.dual_violations, 1))):
            sizes = (size + sign * self._exponents[j] for j, size in violations.items())
            self._shifts[side] = -max(sizes, default=-max(self._shifts[side], 10))
        return self._shifts

    def refine(self, vertex: Vertex) -> Hint:
        """Solve the problem as seen from the vertex, with its errors magnified."""
        form, z, (primal_shift, dual_shift) = self._form, vertex.values, self._magnify(vertex)

        def distance(bound: fmpq, top: int, exponent: int) -> float:
            gap = int(bound.p) * z.denominator - top * int(bound.q)
            return _clip(quotient_float(gap, z.denominator * int(bound.q), primal_shift - exponent))

        def distances(bounds: list[Bound], infinity: float) -> list[float]:
            places = zip(bounds, z.numerators, self._exponents)
            return [infinity if bound is None else distance(bound, top, e) for bound, top, e in places]

        reduced = vertex.reduced
        cost = [
            _clip(quotient_float(top, reduced.denominator, dual_shift + e))
            for top, e in zip(reduced.numerators, self._exponents)
        ]
        # Logicals have costs here, so they become columns of their own.
        ends, zeros = self._starts[1:], [0.0] * form.height
        indices = np.insert(self._indices, ends, np.arange(form.width, form.size))
        matrix = (self._starts + np.arange(form.height + 1), indices, np.insert(self._entries, ends, -1.0))
        lower, upper = distances(form.lower, -math.inf) + zeros, distances(form.upper, math.inf) + zeros
        solver = self._solver(cost, lower, upper, matrix)
        if solver is None:
            return Hint("unknown")
        solver.setOptionValue("simplex_iteration_limit", 1000 + 2 * form.size)
        solver.setBasis(self._start_from(vertex.basis))
        status, basis = _run(solver), solver.getBasis()
        if not basis.valid:
            return Hint(status)
        found = _basis_from(basis.col_status)
        logicals = [form.width + i for i in _basis_from(basis.row_status).basic]
        return Hint(status, Basis(tuple({*found.basic, *logicals}), found.at_upper))

    def _start_from(self, basis: Basis) -> Any:
        form, kinds, basic = self._form, highspy.HighsBasisStatus, set(basis.basic)

        def status(j: int) -> Any:
            if j in basic:
                return kinds.kBasic
            if form.upper[j] is not None and (j in basis.at_upper or form.lower[j] is None):
                return kinds.kUpper
            return kinds.kZero if form.lower[j] is None else kinds.kLower

        start = highspy.HighsBasis()
        start.col_status, start.row_status = [status(j) for j in range(form.size)], [kinds.kLower] * form.height
        start.valid, start.alien = True, False
        return start

    def _solver(self, cost: list[float], lower: list[float], upper: list[float], matrix: tuple[Any, Any, Any]) -> Any:
        """None if HiGHS refuses the data. `lower` and `upper` list the columns and then the rows."""
        solver, model, width = highspy.Highs(), highspy.HighsLp(), len(cost)
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("small_matrix_value", 1e-12)
        solver.setOptionValue("primal_feasibility_tolerance", 1e-9)
        solver.setOptionValue("dual_feasibility_tolerance", 1e-9)
        # HiGHS can loop for ever on data near the limits of floats.
        solver.setOptionValue("simplex_iteration_limit", 10_000 + 100 * len(lower))
        solver.setOptionValue("ipm_iteration_limit", 300)
        model.num_col_, model.num_row_ = width, self._form.height
        model.col_cost_, model.col_lower_, model.col_upper_ = cost, lower[:width], upper[:width]
        model.row_lower_, model.row_upper_ = lower[width:], upper[width:]
        model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = matrix
        return None if solver.passModel(model) == highspy.HighsStatus.kError else solver


def _clip(value: float) -> float:
    return max(-_LARGEST_CORRECTION, min(_LARGEST_CORRECTION, value))


def _run(solver: Any) -> str:
    checkpoint()
    solver.setOptionValue("time_limit", max(seconds_left(), 0.0))
    solver.HandleUserInterrupt = True
    interruptibly(solver.run, solver.cancelSolve)
    return _STATUSES.get(solver.getModelStatus().name, "unknown")


def _basis_from(statuses: list[Any]) -> Basis:
    codes = list(map(int, statuses))
    basic, upper = int(highspy.HighsBasisStatus.kBasic), int(highspy.HighsBasisStatus.kUpper)
    return Basis(
        tuple(j for j, code in enumerate(codes) if code == basic),
        frozenset(j for j, code in enumerate(codes) if code == upper),
    )
