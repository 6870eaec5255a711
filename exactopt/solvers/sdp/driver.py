"""Solving a semidefinite program: iterates from a numerical method, and exact points on both sides from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from exactopt.certify.result import TIME_LIMIT
from exactopt.certify.semidefinite import SdpAnswer, Side
from exactopt.model import run
from exactopt.model.answer import Step
from exactopt.model.display import decimal_text
from exactopt.model.numbers import ONE, ZERO, Scaled, magnitude
from exactopt.model.semidefinite import Semidefinite
from exactopt.solvers.sdp import rays
from exactopt.solvers.sdp.chains import Reduction
from exactopt.solvers.sdp.effort import Effort
from exactopt.solvers.sdp.enclosure import FLOAT_TOLERANCE, PROOF_SHARE, Enclosure, float_iterates, relative_width
from exactopt.solvers.sdp.faces import SlackFace
from exactopt.solvers.sdp.floats import Iterate
from exactopt.solvers.sdp.projection import vector_side
from exactopt.solvers.sdp.rounding import Rounding
from exactopt.solvers.sdp.zhadan import attempts

METHODS = ("auto", "interior-point", *attempts.METHODS)

_USUAL_WIDTH = fmpq(1, 10**8)
# A method that was asked for has finished once it proves this relative width, or the gap that was asked for.
_METHOD_WIDTH = fmpq(1, 10**6)
# Multiplications in multiple precision that are spent unasked on an exact value, and on deciding the status.
_ROUNDING_WORK, _STATUS_WORK = 10**8, 10**9


@dataclass(frozen=True)
class Request:
    method: str = "auto"
    gap: fmpq | None = None
    tau: float = 1.0
    start: Scaled | None = None
    may_fall_back: bool = True
    exact: bool = False


@dataclass(frozen=True)
class Outcome:
    answer: SdpAnswer
    shortfall: str | None = None
    fallback: str | None = None


class _Run:
    def __init__(self, problem: Semidefinite, request: Request, observe: Callable[[Step], None] | None) -> None:
        self.problem, self.gap, self.observe, self.enclosure = problem, request.gap, observe, Enclosure(problem)
        self.rounding = Rounding(self.enclosure, Effort(math.inf if request.exact else _ROUNDING_WORK), request.exact)
        self.status_effort = Effort(math.inf if request.exact else _STATUS_WORK)

    @property
    def width(self) -> fmpq:
        """The relative width to aim at. A gap that was asked for is absolute."""
        values = [self.problem.sign * side.value for side in (self.enclosure.matrix, self.enclosure.vector) if side]
        size = max([ONE, *map(abs, values)])
        # An offset may cancel most of the value, and the width is meant relative to what is left.
        usual = _USUAL_WIDTH * min(ONE, max([ONE, *(abs(self.problem.stated(value)) for value in values)]) / size)
        return usual if self.gap is None else min(usual, self.gap / size)

    def record(self, iterates: list[Iterate]) -> None:
        if self.observe:
            for iterate in iterates:
                self.observe(iterate.step(self.problem.sign))

    def in_floats(self) -> None:
        iterates: list[Iterate] = []
        try:
            with run.time_limit(run.seconds_left() * (1 - PROOF_SHARE)):
                self.enclosure.run_in_floats(FLOAT_TOLERANCE, iterates)
        finally:
            self.record(iterates)
            self.enclosure.prove(iterates)

    def with_ray(self, ray: Side) -> SdpAnswer:
        """A ray on the user's own side means unbounded, but only together with a feasible point."""
        if ray.is_matrix == self.problem.inequality:
            return SdpAnswer("infeasible", ray=ray)
        if ray.chain:
            return SdpAnswer("dual_infeasible", ray=ray)
        point = self.enclosure.side(ray.is_matrix)
        if not point:
            search = _Run(
                self.problem.without_cost() if ray.is_matrix else self.problem.without_sides(), Request(), None
            )
            if (found := search.solve()).status == "infeasible":
                return found
            point = found.matrix if ray.is_matrix else found.vector
        matrix, vector = (point, None) if ray.is_matrix else (None, point)
        return SdpAnswer("unbounded" if point else "dual_infeasible", matrix, vector, ray)

    def is_narrow_enough(self) -> bool:
        matrix, vector = self.enclosure.matrix, self.enclosure.vector
        if self.gap is None or not matrix or not vector:
            return self.enclosure.is_within(_METHOD_WIDTH)
        return matrix.value - vector.value <= self.gap

    def by_method(self, request: Request) -> SdpAnswer | str:
        """The answer that the method reaches unaided, or where and why it stopped."""
        enclosure, method = self.enclosure, request.method
        if enclosure.equations.contradiction() is not None:
            return f"{method} stopped at the start: the equations contradict each other"
        start = None if request.start is None else np.array(request.start.floats())
        attempt = attempts.prepare(enclosure.equations.data, method, start, request.tau, 0)
        size = math.log2(max(1.0, abs(attempt.interior.objective) if attempt.interior else 1.0))
        attempt.bits = 22 if self.gap is None else max(22, math.ceil(size) + 2 - magnitude(self.gap))
        try:
            with run.time_limit(run.seconds_left() * (1 - PROOF_SHARE)):
                stopped = attempts.perform(method, attempt)
        finally:
            for step in attempt.steps:
                if self.observe:
                    self.observe(step)
            enclosure.prove(attempt.reached)
        if attempt.ray is not None:
            ray = rays.vector_ray(enclosure, attempt.ray)
            return self.with_ray(ray) if ray else f"{method} found an unlimited step, but it rounds to no exact ray"
        self.rounding.along(enclosure.iterates)
        enclosure.round_to_boundary()
        if self.is_narrow_enough():
            return self.bounds()
        return stopped or f"{method} converged in floats, but its last point does not prove the width asked for"

    def solve(self) -> SdpAnswer:
        enclosure, asked = self.enclosure, self.gap is not None
        if (y := enclosure.equations.contradiction()) is not None and (
            ray := vector_side(self.problem.without_cost(), Scaled.of(y))
        ):
            return self.with_ray(ray)
        self.in_floats()
        if not any(i.error < 1e-4 for i in enclosure.iterates):
            for proved, search in ((enclosure.matrix, rays.vector_ray), (enclosure.vector, rays.matrix_ray))[
                :: self.problem.sign
            ]:
                if not proved and (ray := search(enclosure)):
                    return self.with_ray(ray)
        if not enclosure.matrix:
            enclosure.search_matrix_face(self.width, asked)
        if not enclosure.vector:
            enclosure.search_vector_face()
        self.rounding.along(enclosure.iterates)
        enclosure.round_to_boundary()
        if ray := self.by_chains():
            return self.with_ray(ray)
        enclosure.sharpen(self.width, asked, self.record)
        self.rounding.search()
        return self.bounds()

    def by_chains(self) -> Side | None:
        """Facial reduction of a side that has no point, and of the user's own if the two are far apart."""
        enclosure, own_is_matrix = self.enclosure, not self.problem.inequality
        reductions = [
            Reduction(self.problem, of_matrices)
            for of_matrices in (own_is_matrix, not own_is_matrix)
            if not enclosure.side(of_matrices) or (of_matrices == own_is_matrix and self.is_wide())
        ]
        for effort in (None, self.status_effort):
            for reduction in reductions:
                reduction.run(effort)
                if reduction.ray:
                    return reduction.ray
        for reduction in reductions:
            self.solve_in_face(reduction)
        return None

    def is_wide(self) -> bool:
        return bool(self.enclosure.matrix and self.enclosure.vector) and not self.enclosure.is_within(_METHOD_WIDTH)

    def solve_in_face(self, reduction: Reduction) -> None:
        face, of_matrices = reduction.face, reduction.of_matrices
        bits = 100 + 2 * (reduction.interior_bits or 0) - 2 * magnitude(self.width)
        if not face.blocks.orders or (isinstance(face, SlackFace) and face.is_empty):
            self.enclosure.offer(
                face.side_near(Scaled([0] * (self.problem.blocks.length if of_matrices else len(self.problem.sides))))
            )
            return
        inner = Enclosure(face.problem, 1)
        if inner.equations.contradiction() is not None:
            return
        inner.prove(float_iterates(inner.equations.data))
        inner.sharpen(self.width, self.gap is not None, lambda _: None)
        if reduction.interior_bits is not None and not inner.side(of_matrices):
            for iterates in self.status_effort.runs(inner.equations.data.problem, max(80, reduction.interior_bits)):
                inner.prove(iterates)
                if inner.side(of_matrices):
                    break
        Rounding(inner, self.rounding.effort, self.rounding.insists).search()
        if side := inner.side(of_matrices):
            self.enclosure.offer(face.lifted(side, bits))
        if (side := inner.side(not of_matrices)) and of_matrices != self.problem.inequality:
            self.enclosure.offer(reduction.bound(face, side, bits))

    def bounds(self) -> SdpAnswer:
        matrix, vector = self.enclosure.matrix, self.enclosure.vector
        return SdpAnswer(
            "optimal" if self.enclosure.is_within(ZERO) else "enclosed" if matrix or vector else "unknown",
            matrix,
            vector,
        )


def _shortfall(answer: SdpAnswer, gap: fmpq | None) -> str | None:
    if answer.status not in ("enclosed", "unknown"):
        return None
    if not answer.matrix or not answer.vector:
        which = "neither side" if answer.status == "unknown" else "only one side"
        return f"a feasible point was proved on {which}; the other may have no interior, or be only weakly infeasible"
    width = answer.matrix.value - answer.vector.value
    if gap is not None and width > gap:
        return (
            f"the gap {decimal_text(gap, 3)} was not reached: the proved enclosure has width {decimal_text(width, 3)}"
        )
    if gap is None and relative_width(answer.matrix.value, answer.vector.value) > fmpq(1, 100):
        return f"the enclosure is wide, {decimal_text(width, 3)}; the problem may have a duality gap"
    return None


def solve_sdp(problem: Semidefinite, request: Request, observe: Callable[[Step], None] | None) -> Outcome:
    search, fallback = None, None
    try:
        with np.errstate(all="ignore"):
            search = _Run(problem, request, observe)
            answer = search.by_method(request) if request.method in attempts.METHODS else search.solve()
            if isinstance(answer, str):
                if not request.may_fall_back:
                    return Outcome(search.bounds(), answer)
                fallback, answer = answer, search.solve()
    except run.TimeLimit:
        return Outcome(search.bounds() if search else SdpAnswer("unknown"), TIME_LIMIT, fallback)
    return Outcome(answer, _shortfall(answer, request.gap), fallback)
