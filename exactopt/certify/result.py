"""What a caller gets back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from flint import fmpq

from exactopt.certify.certificate import Certificate, NotAccepted, certify
from exactopt.certify.encoding import Json
from exactopt.model.display import short_text
from exactopt.model.numbers import Scaled, to_fraction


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

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._witnesses:
            raise AttributeError(f"this result has no {name!r}")
        return self._witness(name)


TIME_LIMIT = "the time limit was reached"


def unknown(reason: str) -> Statement:
    return Statement("unknown", notes=[reason], _stopped_early=True)


def cut_short(result: Result, reason: str) -> Result:
    return replace(result, notes=[*result.notes, reason], _stopped_early=True)


def checked(problem: Json, status: str, proof: Json, witnesses: Mapping[str, Any]) -> Statement:
    """The only way to a Result with a conclusion."""
    try:
        certificate, facts = certify(problem, status, proof)
    except NotAccepted as error:
        return unknown(str(error))
    return Statement(
        status, facts["objective"], facts["lower"], facts["upper"], certificate, _witnesses={**facts, **witnesses}
    )
