"""What the labels of the supply and the demand say beyond that: their units, and whether they are limits."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq

from exactopt.formats.tables import labels
from exactopt.formats.tables.labels import all_words, vocabulary_of
from exactopt.formats.tables.sheets import Row
from exactopt.model.errors import quoted

_AT_LEAST = vocabulary_of("min minimum minimal least mindest mindestens mínima mínimo minima minimo минимум")
_AT_MOST = vocabulary_of("max maximum maximal most máxima máximo massima massimo максимум")
_EXACTLY = vocabulary_of("exact exactly must mandatory")
# Each line is one unit.
_SPELLINGS = (
    "t ton tons tonne tonnes tonnen mt т тонн",
    "kg kgs kilo kilos kilogram kilograms kilogramm кг",
    "g gram grams",
    "lb lbs pound pounds",
    "l litre litres liter liters л",
    "gal gallon gallons",
    "kwh",
    "mwh",
    "unit units pc pcs piece pieces item items stück stk шт",
    "pallet pallets",
    "case cases",
    "box boxes",
    "thousand thousands 000s 1000s 000 1000",
    "million millions",
)
_PERIODS = (
    "hour hours hourly",
    "day days daily",
    "week weeks weekly",
    "month months monthly",
    "year years yearly annual",
)
_UNITS = {word: line for line in _SPELLINGS for word in vocabulary_of(line)}
_PERIOD = {word: line for line in _PERIODS for word in vocabulary_of(line)}
_NO_UNIT = _AT_LEAST | _AT_MOST | _EXACTLY | _PERIOD.keys() | {"at", "per", "in", "of", "a"}
# Textbooks write supply (ai) and demand (bj).
_SYMBOL = re.compile(r"[a-z]?[ij]|[absd]")


class Margin(NamedTuple):
    """The cell that labels one side's amounts, and their total."""

    row: Row
    column: int
    total: fmpq

    @property
    def label(self) -> str:
        return self.row.cell(self.column)


def _units(label: str) -> set[str]:
    """The known ones anywhere, and whatever else stands in brackets."""
    bracketed = (word for word in all_words(labels.unit_of(label)) if word not in _NO_UNIT)
    others = {word.removesuffix("s") for word in bracketed if word not in _UNITS and not _SYMBOL.fullmatch(word)}
    # "Units needed" names no unit.
    words = [word for word in all_words(label) if word not in ("unit", "units")] + all_words(labels.unit_of(label))
    return {_UNITS[word] for word in words if word in _UNITS} or others


def _periods(label: str) -> set[str]:
    return {_PERIOD[word] for word in all_words(label) if word in _PERIOD}


def _contradicts_the_rule(side: str, own: Margin, other: Margin) -> bool:
    """The smaller side is served in full, and the larger is not."""
    words = set(all_words(own.label))
    if own.total > other.total:
        return not words.isdisjoint(_AT_LEAST | _EXACTLY)
    if side == "demand":
        return not words.isdisjoint(_AT_MOST)
    return own.total < other.total and not words.isdisjoint(_AT_LEAST)


def check_margins(margins: Mapping[str, Margin]) -> None:
    supply, demand = margins["supply"], margins["demand"]
    for found in (_units, _periods):
        if found(supply.label) and found(demand.label) and found(supply.label) != found(demand.label):
            cause = f"{quoted(demand.label)} and {quoted(supply.label)} are in different units: convert one"
            raise demand.row.error(demand.column, cause)
    for side, own in margins.items():
        if _contradicts_the_rule(side, own, margins[labels.OTHER_SIDE[side]]):
            cause = f"{quoted(own.label)} asks for something else than to serve the smaller side in full"
            raise own.row.error(own.column, f"{cause}: write this model as an LP, or call it {side}")
