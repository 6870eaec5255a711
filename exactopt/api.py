"""The public functions. docs/python.md describes them."""

import os
from typing import Any, cast

from exactopt.certify.result import Result
from exactopt.certify.transport import TransportResult
from exactopt.formats import arrays
from exactopt.formats.files import FilePath, ReadOptions
from exactopt.formats.reading import Problem, read_problem
from exactopt.model import run
from exactopt.model.errors import InputError
from exactopt.solvers.dispatch import Settings, solve_problem


def read(
    path: FilePath,
    *,
    format: str | None = None,
    relax: bool = False,
    infinite_bounds: bool = True,
    encoding: str | None = None,
    decimal: str | None = None,
    normalize: bool = False,
) -> Problem:
    """The problem in a file, with every number read exactly."""
    return read_problem(path, format, ReadOptions(relax, infinite_bounds, encoding, decimal, normalize))


def _as_problem(source: Any) -> Problem:
    if isinstance(source, str | os.PathLike):
        return read(source)
    if not isinstance(source, Problem):
        raise InputError(f"expected a problem or a path, not {type(source).__name__}")
    return source


def solve(
    problem_or_path: Problem | FilePath,
    method: str = "auto",
    time_limit: float | None = None,
    *,
    trace: bool = False,
    start: str | None = None,
) -> Result:
    """Solve a problem, and have the answer checked."""
    settings = Settings(method, time_limit, trace, start)
    with run.time_limit(time_limit):
        return solve_problem(_as_problem(problem_or_path), settings)


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "auto",
    *,
    floats: str = "decimal",
    time_limit: float | None = None,
    trace: bool = False,
) -> Result:
    """Minimise c·x subject to A_ub x ≤ b_ub, A_eq x = b_eq and the bounds, as scipy.optimize.linprog does."""
    return solve(arrays.linprog_program(c, A_ub, b_ub, A_eq, b_eq, bounds, floats), method, time_limit, trace=trace)


def solve_transport(
    supply: Any,
    demand: Any,
    cost: Any,
    *,
    method: str = "auto",
    start: str | None = None,
    normalize: bool = False,
    floats: str = "decimal",
    time_limit: float | None = None,
    trace: bool = False,
) -> TransportResult:
    """The cheapest plan, with arguments as in ot.emd. A cost of inf or None forbids a route."""
    from exactopt.formats.transport_arrays import transport_from_arrays

    problem = transport_from_arrays(supply, demand, cost, floats)
    result = solve(problem.normalized() if normalize else problem, method, time_limit, trace=trace, start=start)
    return cast(TransportResult, result)
