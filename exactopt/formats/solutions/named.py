"""Values by name, as solvers write them, into the order of the problem."""

from collections.abc import Iterable, Sequence

from flint import fmpq

from exactopt.model.errors import InputError, quoted
from exactopt.model.numbers import ZERO, parse_number

# The lines that are not blank, stripped, each with its number.
Lines = list[tuple[int, str]]


class Names:
    """The rows or the columns of a problem, with the spellings that solvers turn their names into."""

    def __init__(self, names: Sequence[str], kind: str) -> None:
        self.kind, self.size = kind, len(names)
        self._positions: dict[str, int] = {}
        for position, name in enumerate(names):
            spellings = [name.replace(" ", ""), name.replace(" ", "_")] if " " in name else []
            if kind == "row" and name == f"c{position + 1}":
                spellings = [f"HiGHS_R{position}", f"r{position}", f"cons{position}", f"C{position + 1}"]
            self._positions.update(dict.fromkeys(spellings, position))
        self._positions.update({name: position for position, name in enumerate(names)})

    def position(self, name: str, line: int | None = None) -> int:
        if name not in self._positions:
            raise InputError(f"the problem has no {self.kind} {quoted(name)}", line)
        return self._positions[name]

    def ordered(self, entries: Iterable[tuple[int | None, str, str | fmpq]]) -> list[fmpq]:
        """From (line, name, value); what is not listed is zero."""
        values: dict[int, fmpq] = {}
        for line, name, given in entries:
            value = number_at(given, line) if isinstance(given, str) else given
            if values.setdefault(self.position(name, line), value) != value:
                raise InputError(f"{self.kind} {quoted(name)} is given twice with different values", line)
        return [values.get(position, ZERO) for position in range(self.size)]


def number_at(text: str, line: int | None) -> fmpq:
    try:
        return parse_number(text.strip())
    except InputError as error:
        raise error.at(line) from None


def name_and_value(line: int, text: str) -> tuple[int, str, str]:
    words = text.strip().rsplit(None, 1)
    if len(words) != 2:
        raise InputError(f"expected a name and a value, not {quoted(text.strip())}", line)
    return line, words[0], words[1]
