"""From a problem of any class to a checked result."""

import math
import numbers
from dataclasses import dataclass, replace

from exactopt.certify.programs import certified
from exactopt.certify.result import Result, public
from exactopt.formats.reading import Problem
from exactopt.model import run
from exactopt.model.answer import Step
from exactopt.model.errors import InputError, quoted
from exactopt.solvers.lp import driver as lp


@dataclass(frozen=True)
class Settings:
    method: str = "auto"
    time_limit: float | None = None
    trace: bool = False

    def __post_init__(self) -> None:
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, numbers.Real) and 0 <= float(limit) <= math.inf):
            raise InputError(f"the time limit must be a number of seconds, not {quoted(limit)}")


def _require_method(settings: Settings, methods: tuple[str, ...], kind: str) -> None:
    if settings.method not in methods:
        raise InputError(f"{kind} has no method {quoted(settings.method)}: choose from {', '.join(methods)}")


def solve_problem(problem: Problem, settings: Settings) -> Result:
    steps: list[Step] = []
    observe = steps.append if settings.trace else None
    with run.time_limit(settings.time_limit):
        if problem.hessian:
            raise InputError("quadratic objectives are not supported")
        _require_method(settings, lp.METHODS, "a linear program")
        result = certified(problem, lp.solve_lp(problem, settings.method, observe))
    trace = public(steps) if settings.trace else None
    return replace(result, method=settings.method, trace=trace, notes=[*problem.notes, *result.notes])
