"""Each kind of proof, in words."""

from typing import Any

from exactopt.certify.result import Result
from exactopt.convex.conflicts import proof_lines
from exactopt.formats.reading import Problem
from exactopt.model.program import Program

_MOST_LINES = 40

_POINT = "The point satisfies every row and bound exactly, so the optimum is at least as good as its objective."
_MULTIPLIERS = (
    "The rows, added up with the multipliers and joined with the bounds, show how good any point can be at most."
)
_CONVEX = (
    "The Hessian is a sum of squares, so the objective is never better than its tangent; the multipliers bound that."
)
_MEET = "The two values are equal, so that is the optimum."
_ENCLOSED = "The optimum lies between the bounds that are given."
_PLAN = "The plan uses allowed routes only and meets the supplies and demands exactly."
_POTENTIALS = "On every allowed route the cost is at least u + v, so no plan costs less than u·supply + v·demand."
_MATRIX = (
    "A rational matrix satisfies the equations exactly, and a sum of squares shows that it is positive semidefinite."
)
_VECTOR = "A rational vector has a slack matrix that a sum of squares shows to be positive semidefinite."
_DUALITY = "The trace product of two such matrices is never negative, so each side's objective bounds the other's."
_RAY = "Along the ray no constraint gets tighter, and the objective improves at a constant rate."
_CHAIN = (
    "A chain of sums of squares, each with the trace product 0 with every feasible matrix of one side, confines that "
    "side to a face of the cone."
)
_ON_THE_FACE = (
    "A point of the other side is positive semidefinite on that face, so no feasible point beats its objective."
)
_LAST_STEP = "On that face, a last sum of squares would have a negative trace product with a PSD matrix."
_AFTER_A_CHAIN = {
    "infeasible": [_LAST_STEP, "So the problem is infeasible."],
    "dual_infeasible": [_LAST_STEP, "So the dual is infeasible."],
}

_BY_PART = {"point": _POINT, "multipliers": _MULTIPLIERS, "psd": _CONVEX, "plan": _PLAN, "potentials": _POTENTIALS}
_BY_PART |= {"matrix": _MATRIX, "vector": _VECTOR}
_BY_STATUS = {
    "unbounded": ["The point is feasible.", _RAY, "So the objective has no limit."],
    "dual_infeasible": [_RAY, "So the dual is infeasible, and this problem is unbounded unless it is infeasible too."],
    "nonconvex": [
        "Along the direction, the objective curves the wrong way, so no local condition could prove an optimum."
    ],
}


def _infeasibility(problem: Problem, result: Result) -> tuple[list[str], list[str]]:
    if isinstance(problem, Program):
        lines = proof_lines(problem, result._witnesses["y"])
        shown = lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], "…", lines[-1]]
        sentences = ["Every feasible point would satisfy these inequalities, but they cannot all hold."]
        return sentences + ["Without any one of them, the others can."] * bool(result._witnesses.get("conflict")), shown
    if explanation := result._witnesses.get("explanation"):
        return [f"{explanation}.", "So no plan exists."], []
    return [
        "The ray combines the constraints into one that asks the trace product of two PSD matrices to be negative."
    ], []


def _integer_proof(status: str, proof: dict[str, Any]) -> list[str]:
    sentences = ["The point satisfies every row and bound exactly, and is whole where it must be."] * ("point" in proof)
    if status == "unbounded":
        return [*sentences, _RAY, "Some multiple of the ray is whole, so the objective has no limit."]
    if "steps" in proof:
        splits = sum("split" in step for step in proof["steps"])
        sentences += [
            f"Suppose that some integer point is {'feasible' if status == 'infeasible' else 'better than the bound'}.",
            "A sum of integer columns lies on a grid, so its bounds may be rounded inwards.",
            f"Splits, of which there are {splits:,}, divide the possible points into cases and leave none out.",
            "In each case the rows and bounds, added up with whole multipliers, give a contradiction.",
        ]
    return [*sentences, {"optimal": _MEET, "enclosed": _ENCLOSED}.get(status, "So there is no such point.")]


def proof_in_words(problem: Problem, result: Result) -> tuple[list[str], list[str]]:
    """Sentences, and lines of formulas."""
    if not result.certificate:
        return ["Nothing was proved."], []
    if isinstance(problem, Program) and problem.integers and result.y is None:
        return _integer_proof(result.status, result.certificate.document["proof"]), []
    if result._witnesses.get("chained"):
        return [
            _CHAIN,
            *_AFTER_A_CHAIN.get(result.status, [_ON_THE_FACE, _MEET if result.objective is not None else _ENCLOSED]),
        ], []
    if result.status == "infeasible":
        return _infeasibility(problem, result)
    if result.status in _BY_STATUS:
        return _BY_STATUS[result.status], []
    parts = result.certificate.document["proof"]
    sentences = [sentence for part, sentence in _BY_PART.items() if part in parts]
    sentences += [_DUALITY] if parts.keys() & {"matrix", "vector"} else []
    return [*sentences, _MEET if result.status == "optimal" else _ENCLOSED], []
