"""What a solver hands to the checker about a linear or quadratic program."""

from dataclasses import dataclass
from typing import Any

from exactopt.model.numbers import Scaled

# One entry of a trace. Exact numbers in it are fmpq until a Result hands them out.
Step = dict[str, Any]


@dataclass(frozen=True)
class Answer:
    """A status with its witnesses, none of it checked yet."""

    status: str
    point: Scaled | None = None
    multipliers: Scaled | None = None
    ray: Scaled | None = None
    # For a quadratic bound: the point whose tangent the multipliers bound.
    tangent: Scaled | None = None
    # For an infeasible program: a point within the bounds whose rows have the least total violation, if one was found.
    nearest: Scaled | None = None
    # The multipliers of an infeasible program were found by passing bounds from row to row.
    is_chain: bool = False
