"""Solving a semidefinite program: iterates from a numerical method, and exact points on both sides from them."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from flint import fmpq

from exactopt.certify.semidefinite import SdpAnswer, Side
from exactopt.model import run
from exactopt.model.answer import Step
from exactopt.model.display import decimal_text
from exactopt.model.numbers import ZERO, Scaled
from exactopt.model.semidefinite import Semidefinite
from exactopt.solvers.sdp import rays
from exactopt.solvers.sdp.enclosure import FLOAT_TOLERANCE, Enclosure, relative_width
from exactopt.solvers.sdp.floats import Iterate
from exactopt.solvers.sdp.interior_point import InteriorPoint
from exactopt.solvers.sdp.projection import vector_side

METHODS = ("auto", "interior-point")

_USUAL_WIDTH = fmpq(1, 10**8)
# The share of a time limit that is left for making the last iterates exact.
_PROOF_SHARE = 0.25


@dataclass
class Outcome:
    answer: SdpAnswer = field(default_factory=lambda: SdpAnswer("unknown"))
    shortfall: str | None = None
    timed_out: bool = False
    fallback: str | None = None


class _Run:
    def __init__(self, problem: Semidefinite, gap: fmpq | None, observe: Callable[[Step], None] | None) -> None:
        self.problem, self.gap, self.observe, self.enclosure = problem, gap, observe, Enclosure(problem)

    @property
    def width(self) -> fmpq:
        """The relative width to aim at. A gap that was asked for is absolute."""
        if self.gap is None:
            return _USUAL_WIDTH
        sizes = [abs(side.value) for side in (self.enclosure.matrix, self.enclosure.vector) if side]
        return min(_USUAL_WIDTH, self.gap / max([fmpq(1), *sizes]))

    def record(self, iterates: list[Iterate]) -> None:
        if self.observe:
            for iterate in iterates:
                self.observe(iterate.step(self.problem.sign))

    def in_floats(self) -> None:
        iterates: list[Iterate] = []
        try:
            with run.time_limit(run.seconds_left() * (1 - _PROOF_SHARE)):
                for iterate in InteriorPoint(self.enclosure.equations.data).iterates(FLOAT_TOLERANCE):
                    iterates.append(iterate)
        finally:
            self.record(iterates)
            self.enclosure.prove(iterates)

    def with_ray(self, ray: Side) -> SdpAnswer:
        """A ray on the user's own side means unbounded, but only together with a feasible point."""
        if ray.is_matrix == self.problem.inequality:
            return SdpAnswer("infeasible", ray=ray)
        point = self.enclosure.matrix if ray.is_matrix else self.enclosure.vector
        if not point:
            search = _Run(self.problem.without_cost() if ray.is_matrix else self.problem.without_sides(), None, None)
            if (found := search.solve()).status == "infeasible":
                return found
            point = found.matrix if ray.is_matrix else found.vector
        matrix, vector = (point, None) if ray.is_matrix else (None, point)
        return SdpAnswer("unbounded" if point else "dual_infeasible", matrix, vector, ray)

    def solve(self) -> SdpAnswer:
        enclosure, asked = self.enclosure, self.gap is not None
        if (y := enclosure.equations.contradiction()) is not None and (
            ray := vector_side(self.problem.without_cost(), Scaled.of(y))
        ):
            return self.with_ray(ray)
        self.in_floats()
        if not any(max(i.gap, i.primal_error, i.dual_error) < 1e-4 for i in enclosure.iterates):
            for proved, search in ((enclosure.matrix, rays.vector_ray), (enclosure.vector, rays.matrix_ray))[
                :: self.problem.sign
            ]:
                if not proved and (ray := search(enclosure)):
                    return self.with_ray(ray)
        enclosure.round_to_optimum()
        if not enclosure.matrix:
            enclosure.search_matrix_face(self.width, asked)
        if not enclosure.vector:
            enclosure.search_vector_face()
        before = enclosure.iterates
        enclosure.sharpen(self.width, asked, self.record)
        if enclosure.iterates is not before:
            enclosure.round_to_optimum()
        return self.bounds()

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


def solve_sdp(problem: Semidefinite, gap: fmpq | None, observe: Callable[[Step], None] | None) -> Outcome:
    with np.errstate(all="ignore"):
        search = None
        try:
            search = _Run(problem, gap, observe)
            answer = search.solve()
        except run.TimeLimit:
            return Outcome(search.bounds() if search else SdpAnswer("unknown"), timed_out=True)
    return Outcome(answer, _shortfall(answer, gap))
