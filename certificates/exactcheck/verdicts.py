"""The three ways in which a check ends: with facts, rejected, or not judged."""

from decimal import Decimal
from fractions import Fraction

# What a rule has proved besides its status, under the keys of the claim.
Facts = dict[str, object]


class Rejected(Exception):
    """The certificate does not prove its claim."""


class Unreadable(Exception):
    """The file is missing, is not JSON, or is past a limit: it was not judged."""


def require(condition: bool, reason: str) -> None:
    """Where the reason is costly to write out, a rule raises Rejected itself."""
    if not condition:
        raise Rejected(reason)


def show(value: Fraction | int) -> str:
    # Decimal has no cap on the number of digits it converts; str has.
    numerator = Decimal(value.numerator)
    if value.denominator == 1:
        return str(numerator)
    return f"{numerator}/{Decimal(value.denominator)}"
