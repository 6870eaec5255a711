"""How long the proof so far will take to write and check, so that a time limit leaves room for it."""

import time

import numpy as np

from exactcheck.core.cases import Combination
from exactopt.solvers.milp.root import Leaf, Root

# Encoding and decoding, counted in the entries that the checker's inner loop goes through in the same time.
_ENTRIES_FOR_A_LEAF, _ENTRIES_FOR_A_WEIGHT, _ENTRIES_FOR_A_COLUMN = 300, 5, 1
_SAMPLE, _CAUTION = 20_000, 1.2


class Workload:
    def __init__(self, root: Root) -> None:
        self._lengths = np.array([len(normal) + _ENTRIES_FOR_A_WEIGHT for normal in root.cases.normals])
        self._width, self._entries = root.width, 2.0 * root.lemma_work() + 10.0 * self._lengths.sum()
        rows = np.resize(np.arange(root.width, root.objective + 1), _SAMPLE)
        sample = rows[: 1 + np.searchsorted(np.cumsum(self._lengths[rows]), _SAMPLE)].tolist()
        started = time.perf_counter()
        root.cases.remainder(Combination(sample, [3**30] * len(sample)))
        entries = sum(len(root.cases.normals[item]) + 1 for item in sample)
        self._seconds_for_an_entry = min(max((time.perf_counter() - started) / entries, 5e-8), 1e-6)

    def add(self, leaf: Leaf | None) -> None:
        """A split makes one more leaf, about as long as that of the node which was split."""
        if leaf is not None:
            entries = int(self._lengths[leaf.items].sum())
            self._entries += _ENTRIES_FOR_A_LEAF + entries + _ENTRIES_FOR_A_COLUMN * min(entries, self._width)

    def seconds(self) -> float:
        return float(_CAUTION * self._entries * self._seconds_for_an_entry)
