"""What proved bounds on an optimum amount to."""

from fractions import Fraction
from typing import NamedTuple

from exactcheck.verdicts import Facts, Rejected, require, show


class Enclosure(NamedTuple):
    """lower ≤ optimum ≤ upper. None stands where nothing was proved."""

    lower: Fraction | None
    upper: Fraction | None


def between(attained: Fraction | None, unbeaten: Fraction | None, maximises: bool) -> Enclosure:
    """The optimum lies between a value that some point attains and one that no point beats."""
    if maximises:
        return Enclosure(lower=attained, upper=unbeaten)
    return Enclosure(lower=unbeaten, upper=attained)


def enclosed(bounds: Enclosure) -> Facts:
    """The optimum is bounded on at least one side."""
    require(bounds.lower is not None or bounds.upper is not None, "the proof gives no bound on either side")
    return {"lower": bounds.lower, "upper": bounds.upper}


def optimal(bounds: Enclosure) -> Facts:
    """The two bounds meet, so their value is the optimum."""
    if bounds.lower is None or bounds.upper is None:
        raise Rejected("an optimum needs a bound on each side")
    if bounds.lower != bounds.upper:
        raise Rejected(f"the point and the multipliers leave a duality gap of {show(bounds.upper - bounds.lower)}")
    return {"objective": bounds.lower, "lower": bounds.lower, "upper": bounds.upper}
