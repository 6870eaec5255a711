"""What the envelope needs to know of a type of problem."""

from collections.abc import Callable, Mapping
from typing import Generic, NamedTuple, TypeVar

from exactcheck.core.decoding.values import Json
from exactcheck.verdicts import Facts

Problem = TypeVar("Problem")


class Kind(NamedTuple, Generic[Problem]):
    """The reader of the problem, and for each status the function that decodes a proof and applies its rule."""

    read: Callable[[Json], Problem]
    rules: Mapping[str, Callable[[Problem, Json], Facts]]
    # Rejects a claim that is shorter than the rule's own would have to be, before that is computed.
    check_claim_length: Callable[[Problem, Json], None] | None = None
