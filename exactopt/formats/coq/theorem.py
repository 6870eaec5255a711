"""What each class of problem supplies for an export."""

from fractions import Fraction
from typing import Any, NamedTuple

from exactcheck.core.decoding import values
from exactopt.formats.coq.sheet import Sheet
from exactopt.formats.coq.witness import Witness

PROBLEM = "Stated.the_problem"


class Part(NamedTuple):
    """One claim of Claims.v, and the theorem that turns it into a computation."""

    predicate: str
    value: Fraction | None
    soundness: str


class Theorem(NamedTuple):
    """`meaning` names the files that define the subject, and `checker` those that the witness and the proof use."""

    problem: Sheet
    subject: str
    subject_in_words: str
    meaning: list[str]
    checker: list[str]
    witness: Witness
    parts: list[Part]


def claimed_values(claim: Any, maximises: bool) -> tuple[Fraction | None, Fraction | None]:
    """The value that is attained, and the one that is unbeaten."""
    lower, upper = (None if claim[key] is None else values.number(claim[key], key) for key in ("lower", "upper"))
    return (lower, upper) if maximises else (upper, lower)
