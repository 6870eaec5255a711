"""What a caller gets back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from typing import Any

from flint import fmpq

from exactopt.certify.certificate import Certificate, NotAccepted, certify
from exactopt.certify.encoding import Json
from exactopt.model.display import decimal_text, html_table, short_text, with_decimal
from exactopt.model.errors import InputError
from exactopt.model.numbers import Scaled, to_fraction
from exactopt.model.written import Labels


def public(value: Any) -> Any:
    """The same data with every exact number as a Fraction. A function stands for a value not yet computed."""
    if isinstance(value, fmpq):
        return to_fraction(value)
    if isinstance(value, Scaled):
        return value.fractions()
    if isinstance(value, dict):
        return {key: public(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [public(entry) for entry in value]
    return value() if callable(value) else value


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A conclusion that exactcheck has accepted, or the status `unknown`. See docs/python.md."""

    status: str
    objective: Fraction | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    certificate: Certificate | None = None
    method: str = "auto"
    fallback: str | None = None
    trace: list[dict[str, Any]] | None = None
    notes: Sequence[str] = ()
    # Long vectors become Fractions only if someone asks for them.
    _witnesses: Mapping[str, Any] = field(default_factory=dict)
    _converted: dict[str, Any] = field(default_factory=dict)
    _stopped_early: bool = False
    # Whether data that differs only by its rounding may have another status, or an optimum far to either side.
    _hangs_on_rounding: bool = False
    _labels: Labels | None = None

    @property
    def verified(self) -> bool:
        return self.certificate is not None

    def _witness(self, name: str) -> Any:
        if name not in self._converted:
            self._converted[name] = public(self._witnesses.get(name))
        return self._converted[name]

    @property
    def x(self) -> Any:
        """The point: optimal, or feasible."""
        return self._witness("x")

    @property
    def y(self) -> Any:
        """The multipliers that prove the bound, or the contradiction."""
        return self._witness("y")

    @property
    def ray(self) -> Any:
        """The direction that proves the status, where one does."""
        return self._witness("ray")

    @property
    def fun(self) -> Fraction | None:
        """SciPy's name for the objective."""
        return self.objective

    @property
    def success(self) -> bool:
        """Whether the optimum was proved, or enclosed as narrowly as was asked."""
        return self.status == "optimal" or (self.status == "enclosed" and not self._stopped_early)

    @property
    def message(self) -> str:
        return "; ".join([self.status + (", checked by exactcheck" if self.verified else ""), *self.notes])

    def _named(self) -> Labels:
        if self._labels is None:
            raise InputError("this result's problem has no named variables or constraints: use x and y")
        return self._labels

    def value(self, variable: Any) -> Any:
        """A variable's value at the point, in the variable's shape; None if there is no point."""
        return None if self.x is None else self._named().value(variable, self.x)

    def dual(self, constraint: Any) -> Any:
        """A constraint's multiplier, with the sign that its library uses; None if no bound was proved."""
        has_bound = self.status in ("optimal", "enclosed") and self.y is not None
        return self._named().dual(constraint, self.y) if has_bound else None

    def __getstate__(self) -> dict[str, Any]:
        """What was left to be computed on demand is computed now, since functions cannot be pickled."""
        computed = {name: self._witness(name) for name, value in self._witnesses.items() if callable(value)}
        return self.__dict__ | {"_witnesses": {**self._witnesses, **computed}, "_converted": computed}

    def _repr_html_(self) -> str:
        return html_table([*self._lines(), *(("note", note) for note in self.notes)])

    def _digits(self) -> int:
        """Enough to show where the two bounds part."""
        if self.lower is None or self.upper is None or self.lower == self.upper:
            return 15
        return min(60, max(15, int(abs(self.upper) / (self.upper - self.lower)).bit_length() * 3 // 10 + 3))

    def _lines(self) -> list[tuple[str, str]]:
        """The summary that people read."""
        lines = [("status", self.status)]
        if self.objective is not None:
            lines.append(("objective", with_decimal(self.objective)))
        elif self.status == "enclosed":
            for side, value, outward in (("lower", self.lower, ROUND_FLOOR), ("upper", self.upper, ROUND_CEILING)):
                lines.append((side, "not proved" if value is None else with_decimal(value, self._digits(), outward)))
            if self.lower is not None and self.upper is not None:
                lines.append(("width", decimal_text(self.upper - self.lower, 2, ROUND_CEILING)))
        if self.fallback:
            lines.append(("fallback", self.fallback))
        lines.append(("checked", "yes, exactcheck accepted the certificate" if self.verified else "nothing was proved"))
        return lines

    def _summary(self) -> dict[str, Any]:
        """The keys that every JSON output begins with."""
        keys = ("status", "objective", "lower", "upper", "verified", "method", "fallback")
        return {key: getattr(self, key) for key in keys}

    def __repr__(self) -> str:
        keys = ("objective",) if self.objective is not None else ("lower", "upper")
        shown = [f", {key}={short_text(getattr(self, key))}" for key in keys if getattr(self, key) is not None]
        return f"Result(status={self.status!r}{''.join(shown)})"


class Statement(Result):
    """A result whose further attributes, listed in the docs, depend on what was asked."""

    @property
    def value(self) -> Any:
        """A result about a function has its value here; one about a problem has the method."""
        return self.__getattr__("value") if "value" in self._witnesses or self._labels is None else super().value

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._witnesses:
            raise AttributeError(f"this result has no {name!r}")
        return self._witness(name)


TIME_LIMIT = "the time limit was reached"


def unknown(reason: str) -> Statement:
    return Statement("unknown", notes=[reason], _stopped_early=True)


def out_of_time() -> Statement:
    """For a run that was cut off, of any class."""
    nothing = ("plan", "left_over", "u", "v", "explanation", "conflict")
    return replace(unknown(TIME_LIMIT), _witnesses=dict.fromkeys(nothing))


def cut_short(result: Result, reason: str) -> Result:
    return replace(result, notes=[*result.notes, reason], _stopped_early=True)


def with_doubt(result: Result, note: str | None) -> Result:
    """`note` says how the conclusion hangs on the last digits of the data, if it does."""
    return replace(result, notes=[*result.notes, note], _hangs_on_rounding=True) if note else result


def checked(problem: Json, status: str, proof: Json, witnesses: Mapping[str, Any]) -> Statement:
    """The only way to a Result with a conclusion."""
    try:
        certificate, facts = certify(problem, status, proof)
    except NotAccepted as error:
        return unknown(str(error))
    return Statement(
        status, facts["objective"], facts["lower"], facts["upper"], certificate, _witnesses={**facts, **witnesses}
    )
