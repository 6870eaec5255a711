"""The guard that every pivoting method uses against cycling."""

from collections.abc import Hashable, Iterable


class CycleGuard:
    """Asks for Bland's rule from the moment a state recurs until the objective moves again."""

    def __init__(self) -> None:
        self._seen: set[int] = set()
        self.use_bland = False

    def record(self, state: Iterable[Hashable], progressed: bool) -> None:
        if progressed:
            self._seen.clear()
            self.use_bland = False
        elif (key := hash(frozenset(state))) in self._seen:
            self.use_bland = True
        else:
            self._seen.add(key)
