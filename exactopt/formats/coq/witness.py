"""The part of an export that only Coq reads, in the notation of proofs/coq/exactcoq/Literals.v."""

from collections.abc import Iterable

from exactcheck.core.vectors import Number
from exactopt.formats.coq.sheet import Sheet
from exactopt.formats.coq.wording import digit_groups

_MACHINE_INTEGERS = 2**63


class Witness(Sheet):
    """Indices are counted from 0 here, and from 1 in Coq."""

    def number(self, value: Number) -> str:
        if value.denominator != 1:
            return f"(over {self.number(value.numerator)} {self.number(value.denominator)})"
        whole = value.numerator
        if abs(whole) < _MACHINE_INTEGERS:
            return f"({'neg' if whole < 0 else 'pos'} {abs(whole)})"
        size = f"(long {self.listed('groups', 'int', digit_groups(whole))})"
        return f"(opp {size})" if whole < 0 else size

    def terms(self, entries: Iterable[tuple[int, str]]) -> str:
        return self.listed("terms", "number * positive", [f"tv {text} {index + 1}" for index, text in entries])

    def vector(self, entries: Iterable[tuple[int, Number]]) -> str:
        return self.terms((index, self.number(value)) for index, value in entries if value != 0)

    def matrix(self, entries: Iterable[tuple[int, int, Number]]) -> str:
        terms = [f"tm {self.number(value)} {i + 1} {j + 1}" for i, j, value in entries if value != 0]
        return self.listed("terms", "number * place", terms)
