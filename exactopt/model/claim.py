"""What another solver says about a problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from exactopt.model.errors import InputError, quoted
from exactopt.model.numbers import ZERO

STATUSES = ("optimal", "feasible", "infeasible", "unbounded", "infeasible_or_unbounded", "dual_infeasible", "nonconvex")


@dataclass(frozen=True)
class Printing:
    """How finely a format prints numbers: to so many significant digits, and to so many decimal places."""

    digits: int | None = None
    places: int | None = None

    def radius(self, value: fmpq) -> fmpq:
        """How far the solver's own number may be from this printed one."""
        relative = ZERO if self.digits is None else abs(value) * 5 / 10**self.digits
        return relative + (ZERO if self.places is None else fmpq(1, 2 * 10**self.places))


EXACT = Printing()


@dataclass(frozen=True)
class Claim:
    """`x`, `y` and `ray` are in the shape of the problem's class. `basis` has a letter for each column and row."""

    status: str = "optimal"
    objective: fmpq | None = None
    x: Any = None
    y: Any = None
    ray: Any = None
    basis: Sequence[str] | None = None
    printing: Printing = EXACT
    objective_printing: Printing = EXACT
    notes: Sequence[str] = ()


def status_named(text: object) -> str:
    """Our name for a status in the words of any common solver."""
    words = "".join(letter for letter in str(text).lower().rpartition(".k")[2] if letter.isalpha())
    if "infeasible" in words and "unbounded" in words:
        return "infeasible_or_unbounded"
    for stem, status in (
        ("dualinfeasible", "dual_infeasible"),
        ("infeasible", ""),
        ("unbounded", ""),
        ("nonconvex", ""),
    ):
        if stem in words:
            return status or stem
    if words.startswith("optimal") or words == "solved":
        return "optimal"
    if words in ("feasible", "enclosed") or "limit" in words or words.startswith("stopped"):
        return "feasible"
    raise InputError(f"the status {quoted(text)} claims nothing that can be judged; use one of {', '.join(STATUSES)}")
