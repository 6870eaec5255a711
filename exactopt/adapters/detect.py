"""Recognising whatever a caller passes as a problem or as an answer."""

import importlib
import os
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from exactopt.certify.result import Result
from exactopt.formats import arrays
from exactopt.formats.files import ReadOptions
from exactopt.formats.reading import Problem, read_problem
from exactopt.formats.sdp_arrays import sdp_from_arrays
from exactopt.model.claim import Claim
from exactopt.model.errors import InputError, listed

_ADAPTERS = {"highspy": "highs_model", "pulp": "pulp_model", "cvxpy": "cvxpy_model"}
_MODELS = {"Highs", "_Highs", "HighsLp", "HighsModel", "LpProblem", "Problem"}
_LINPROG_STATUSES = {0: "optimal", 1: "feasible", 2: "infeasible", 3: "unbounded"}
_LINPROG_KEYS = ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")
_QP_KEYS = ("P", "q", "G", "h", "A", "b", "lb", "ub")


def _adapter(model: Any) -> ModuleType | None:
    for kind in type(model).__mro__:
        if kind.__name__ in _MODELS and (name := _ADAPTERS.get(kind.__module__.partition(".")[0])):
            return importlib.import_module(f"exactopt.adapters.{name}")
    return None


def _from_arguments(arguments: Mapping[str, Any], floats: str) -> Problem:
    if arguments.keys() == {"supply", "demand", "cost"}:
        from exactopt.formats.transport_arrays import transport_from_arrays

        return transport_from_arrays(arguments["supply"], arguments["demand"], arguments["cost"], floats)
    if arguments.keys() == {"C", "A", "b"}:
        return sdp_from_arrays(arguments["C"], arguments["A"], arguments["b"], floats)
    if {"P", "q"} <= arguments.keys() <= {*_QP_KEYS}:
        return arrays.qp_program(**{key: arguments.get(key) for key in _QP_KEYS}, floats=floats)
    if "c" in arguments and arguments.keys() <= {*_LINPROG_KEYS, "method", "options"}:
        return arrays.linprog_program(**{key: arguments.get(key) for key in _LINPROG_KEYS}, floats=floats)
    known = {"supply", "demand", "cost", "C", *_QP_KEYS, *_LINPROG_KEYS}
    if unknown := [str(key) for key in arguments if key not in known]:
        raise InputError(f"a dict holds a problem's data only, not {listed(unknown)}")
    raise InputError(f"the keys {listed(list(arguments), 9)} are not the data of one class of problem")


def problem_from(source: Any, floats: str) -> Problem:
    if isinstance(source, Problem):
        return source
    if isinstance(source, str | os.PathLike):
        return read_problem(source, None, ReadOptions())
    if isinstance(source, Mapping):
        return _from_arguments(source, floats)
    if adapter := _adapter(source):
        problem: Problem = adapter.problem(source, arrays.ArrayReader(floats))
        return problem
    raise InputError(f"expected a problem, a path, a dict of arguments or a model, not {type(source).__name__}")


def _linprog_answer(result: Mapping[str, Any]) -> dict[str, Any]:
    status = _LINPROG_STATUSES.get(result["status"], result.get("message"))
    if status == "feasible" and result["x"] is None:
        raise InputError("the solver stopped at a limit without a point, so there is nothing to judge")
    if status not in ("optimal", "feasible"):
        return {"status": status}
    parts = [getattr(result.get(key), "marginals", None) for key in ("ineqlin", "eqlin")]
    y = None if any(part is None for part in parts) else [value for part in parts for value in part]  # type: ignore[union-attr]
    return {"status": status, "objective": result["fun"], "x": result["x"], "y": y}


def claim_from(source: Any, problem: Problem, floats: str) -> Claim:
    from exactopt.formats.solutions.reading import read_solution
    from exactopt.formats.solutions.values import claim_from_values

    if isinstance(source, str | os.PathLike):
        return read_solution(source, problem)
    if isinstance(source, Result):
        source = {key: getattr(source, key) for key in ("status", "objective", "x", "y", "ray")}
    if isinstance(source, Mapping):
        return claim_from_values(
            problem, _linprog_answer(source) if {"fun", "status", "x"} <= source.keys() else source, floats
        )
    adapter = _adapter(source)
    return claim_from_values(problem, adapter.answer(source) if adapter else {"x": source}, floats)


def answer_in(model: Any, outcome: Any) -> dict[str, Any] | None:
    """The answer that a solved model holds, if `outcome` is nothing or only what PuLP's solve returned."""
    adapter = _adapter(model)
    if adapter and outcome is None:
        return dict(adapter.answer(model))
    from_pulp = isinstance(outcome, int) or type(outcome).__module__.startswith("pulp")
    return (
        dict(adapter.answer(model, outcome))
        if adapter and from_pulp and adapter.__name__.endswith("pulp_model")
        else None
    )
