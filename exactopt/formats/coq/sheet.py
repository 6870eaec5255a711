"""A run of Coq definitions, with long lists cut into parts."""

from collections import Counter
from collections.abc import Iterable, Iterator

# Coq's parser overflows its stack on a long list, and is slower than linear on a long definition.
_MOST_ITEMS, _MOST_CHARACTERS = 250, 8000
_LINE = 110


def _runs(items: Iterable[str], most_characters: int) -> Iterator[list[str]]:
    run: list[str] = []
    length = 0
    for item in items:
        if run and (len(run) == _MOST_ITEMS or length + len(item) > most_characters):
            yield run
            run, length = [], 0
        run.append(item)
        length += len(item) + 2
    if run:
        yield run


def bracketed(items: Iterable[str], one_a_line: bool = False) -> str:
    lines = ["; ".join(run) for run in _runs(items, 0 if one_a_line else _LINE)]
    if len(lines) <= 1:
        return f"[{''.join(lines)}]"
    return "[\n    " + ";\n    ".join(lines) + "]"


class Sheet:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._counts: Counter[str] = Counter()

    def define(self, name: str, kind: str, body: str, remark: str = "") -> str:
        self.lines.append(f"Definition {name} : {kind} := {body}.{remark and ' '}{remark}\n")
        return name

    def define_next(self, stem: str, kind: str, body: str) -> str:
        self._counts[stem] += 1
        return self.define(f"{stem}_{self._counts[stem]}", kind, body)

    def listed(self, stem: str, kind: str, items: Iterable[str], one_a_line: bool = False) -> str:
        """A list of items of this type. If it is long, it joins parts that are defined here."""
        runs = list(_runs(items, _MOST_CHARACTERS))
        if len(runs) <= 1:
            return bracketed(runs[0] if runs else [], one_a_line)
        parts = [self.define_next(stem, f"list ({kind})", bracketed(run, one_a_line)) for run in runs]
        return f"(concat {self.listed(stem, f'list ({kind})', parts)})"
