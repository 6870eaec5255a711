"""What a feasible value and a proved bound say together about an optimum."""

from fractions import Fraction

from exactcheck.fields import Facts, Rejected, require, show


def conclude(status: str, sign: int, bound: Fraction | None, attained: Fraction | None) -> Facts:
    """`bound` and `attained` are about minimising sign · objective; the facts are about the objective."""
    require(bound is not None or attained is not None, "the proof gives no bound on either side")
    lower, upper = (None if value is None else sign * value for value in (bound, attained)[::sign])
    if status == "optimal":
        if lower is None or upper is None:
            raise Rejected("an optimum needs a bound on each side")
        if lower != upper:
            raise Rejected(f"the point and the multipliers leave a duality gap of {show(upper - lower)}")
    return {"objective": lower if status == "optimal" else None, "lower": lower, "upper": upper}
