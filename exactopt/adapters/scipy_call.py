"""What a call written for scipy.optimize.linprog passes beside its data, and reads from its result."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from exactopt.certify.result import Result, public
from exactopt.model.errors import InputError, listed, quoted
from exactopt.model.numbers import Scaled
from exactopt.model.program import Program

# Every method gives the same optimum, so a call can keep the name that it has. "simplex" is one of ours too.
_METHODS = ("highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex")
# They steer a float solver, or say how much of an error it may make.
_WITHOUT_EFFECT = {"maxiter", "disp", "presolve", "tol", "autoscale", "rr", "rr_method", "bland", "sparse", "lstsq"}
_WITHOUT_EFFECT |= {"sym_pos", "cholesky", "pc", "ip", "permc_spec", "alpha0", "beta", "maxupdate", "mast", "pivot"}
_WITHOUT_EFFECT |= {"dual_feasibility_tolerance", "primal_feasibility_tolerance", "ipm_optimality_tolerance"}
_WITHOUT_EFFECT |= {"simplex_dual_edge_weight_strategy", "mip_rel_gap", "mip_max_nodes", "node_limit"}


class Constraints(NamedTuple):
    residual: list[Fraction] | None
    marginals: list[Fraction] | None


def method_of(name: Any) -> Any:
    lowered = name.lower() if isinstance(name, str) else name
    return "auto" if lowered in _METHODS else lowered


def time_limit_in(options: Any, function: str) -> Any:
    if not isinstance(options, Mapping | None):
        raise InputError(f"options must be a dict, not {quoted(options)}")
    if unknown := [str(key) for key in options or {} if key not in _WITHOUT_EFFECT and key != "time_limit"]:
        raise InputError(f"scipy.optimize.{function} has no option {listed(unknown)}")
    return (options or {}).get("time_limit")


def _constraints(program: Program, result: Result, are_equations: bool) -> Constraints:
    rows = [i for i, lower in enumerate(program.row_lower) if (lower is not None) == are_equations]
    marginals = [result.y[i] for i in rows] if result.status == "optimal" and result.y is not None else None
    if not isinstance(x := result._witnesses.get("x"), Scaled):
        return Constraints(None, marginals)
    activities, sides = program.matrix.times(x).take(rows).rationals(), [program.row_upper[i] for i in rows]
    return Constraints(
        public([None if side is None else side - own for side, own in zip(sides, activities)]), marginals
    )


def with_scipy_attributes(program: Program, result: Result) -> Result:
    inequalities, equations = (partial(_constraints, program, result, equal) for equal in (False, True))
    more = {"ineqlin": inequalities, "eqlin": equations}
    more_lists = {"slack": lambda: inequalities().residual, "con": lambda: equations().residual}
    return replace(result, _witnesses={**result._witnesses, **more, **more_lists})
