"""How far a search raises its precision, and the paths that it gets at each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from exactopt.model.run import seconds_left
from exactopt.model.semidefinite import Semidefinite
from exactopt.solvers.sdp.floats import Iterate
from exactopt.solvers.sdp.precise_interior_point import precise_iterates, work_of

_FIRST_BITS = 80
# Where no time limit ends a search, it ends here.
_MOST_BITS = 2560


@dataclass
class Effort:
    """A budget of multiplications in multiple precision, counted and not timed, so that a run repeats."""

    work: float

    @property
    def most_bits(self) -> float:
        return math.inf if self.work == math.inf and seconds_left() < math.inf else _MOST_BITS

    def runs(self, problem: Semidefinite, bits: int = _FIRST_BITS) -> Iterator[list[Iterate]]:
        """Runs that aim at twice as many bits each, for a problem with independent constraints."""
        while bits <= self.most_bits:
            # An iteration gains about three bits, and its numbers have three times those aimed at.
            cost = work_of(problem) * (20 + bits / 3) * (1 + bits / 300)
            if cost > self.work:
                return
            self.work -= cost
            iterates: list[Iterate] = []
            precise_iterates(problem, bits, iterates)
            yield iterates
            bits *= 2
