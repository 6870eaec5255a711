"""From a problem of any class to a checked result."""

import math
import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from exactopt.certify import programs, semidefinite, transport
from exactopt.certify.result import TIME_LIMIT, Result, cut_short, public, unknown
from exactopt.formats.arrays import ArrayReader
from exactopt.formats.reading import Problem
from exactopt.model import run
from exactopt.model.answer import Step
from exactopt.model.errors import InputError, quoted
from exactopt.model.program import Program
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.transport import Transport
from exactopt.solvers.lp import driver as lp

Observer = Callable[[Step], None] | None


@dataclass(frozen=True)
class Settings:
    method: str = "auto"
    time_limit: float | None = None
    trace: bool = False
    start: str | None = None
    basis: Sequence[str] | None = None
    gap: object = None

    def __post_init__(self) -> None:
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, numbers.Real) and 0 <= float(limit) <= math.inf):
            raise InputError(f"the time limit must be a number of seconds, not {quoted(limit)}")


def _require_method(settings: Settings, methods: tuple[str, ...], kind: str) -> None:
    if settings.method not in methods:
        raise InputError(f"{kind} has no method {quoted(settings.method)}: choose from {', '.join(methods)}")


def _solve_program(program: Program, settings: Settings, observe: Observer) -> Result:
    if program.hessian or settings.method == "reduced":
        from exactopt.solvers.qp import driver

        _require_method(settings, driver.METHODS, "a quadratic program")
        answer, convexity = driver.solve_qp(program, settings.method, observe)
        if not program.hessian:
            return programs.certified(program, replace(answer, tangent=None))
        return programs.certified(program, answer, convexity)
    _require_method(settings, lp.METHODS, "a linear program")
    return programs.certified(program, lp.solve_lp(program, settings.method, observe, settings.basis))


def _solve_transport(problem: Transport, settings: Settings, observe: Observer) -> Result:
    from exactopt.solvers.transport import driver

    _require_method(settings, driver.METHODS, "a transportation problem")
    if settings.start not in (None, *driver.STARTS):
        raise InputError(f"there is no starting rule {quoted(settings.start)}: choose from {', '.join(driver.STARTS)}")
    result = transport.certified(problem, driver.solve_table(problem, settings.method, settings.start, observe))
    return replace(result, notes=[*transport.balance_notes(problem), *result.notes])


def _solve_semidefinite(problem: Semidefinite, settings: Settings, observe: Observer) -> Result:
    from exactopt.solvers.sdp import driver

    _require_method(settings, driver.METHODS, "a semidefinite program")
    gap = None if settings.gap is None else ArrayReader("decimal").number(settings.gap, "the gap")
    if gap is not None and gap <= 0:
        raise InputError("the gap must be positive")
    outcome = driver.solve_sdp(problem, gap, observe)
    reason = TIME_LIMIT if outcome.timed_out else outcome.shortfall
    if outcome.answer.status == "unknown":
        result: Result = unknown(str(reason))
    else:
        result = semidefinite.certified(problem, outcome.answer)
        result = cut_short(result, reason) if reason and result.status == "enclosed" else result
    return replace(result, fallback=outcome.fallback)


def solve_problem(problem: Problem, settings: Settings) -> Result:
    steps: list[Step] = []
    observe = steps.append if settings.trace else None
    with run.time_limit(settings.time_limit):
        if isinstance(problem, Transport):
            result = _solve_transport(problem, settings, observe)
        elif settings.start is not None:
            raise InputError("a starting rule applies to transportation problems only")
        elif isinstance(problem, Semidefinite):
            result = _solve_semidefinite(problem, settings, observe)
        else:
            result = _solve_program(problem, settings, observe)
    if result.status == "enclosed" and not isinstance(problem, Semidefinite):
        result = cut_short(result, TIME_LIMIT)
    trace = public(steps) if settings.trace else None
    return replace(result, method=settings.method, trace=trace, notes=[*problem.notes, *result.notes])
