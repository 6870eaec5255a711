"""A transportation problem from the arguments of ot.emd."""

from typing import Any

from flint import fmpq

from exactopt.formats.arrays import ArrayReader
from exactopt.formats.cost_arrays import NO_TABLE, TooManyDenominators, read_costs
from exactopt.formats.labelled import Argument, aligned
from exactopt.model.errors import InputError
from exactopt.model.transport import Transport

_KEPT_DIGITS = "the costs keep their decimal digits: as fractions, their common denominator would be too long"


def _amounts(values: Any, name: str, count: int, reader: ArrayReader) -> list[fmpq]:
    if not reader.entries(values, name, None):
        return [fmpq(1, count)] * count
    amounts = reader.vector(values, name, count)
    for i, amount in enumerate(amounts):
        if amount < 0:
            raise InputError(f"{name}[{i}] is negative")
    return amounts


def transport_from_arrays(supply: Any, demand: Any, cost: Any, floats: str | None) -> Transport:
    margins = [Argument("supply", supply, ("source",)), Argument("demand", demand, ("destination",))]
    (cost, supply, demand), labels = aligned([Argument("cost", cost, ("source", "destination")), *margins])
    reader, notes = ArrayReader(floats), []
    try:
        costs = read_costs(cost, reader)
    except TooManyDenominators:
        reader, notes = ArrayReader(floats), [_KEPT_DIGITS]
        costs = read_costs(cost, ArrayReader("decimal"))
    if not costs.routes or not costs.width:
        raise InputError(NO_TABLE)
    problem = Transport(
        sources=labels.get("source", [f"A{i + 1}" for i in range(len(costs.routes))]),
        destinations=labels.get("destination", [f"B{j + 1}" for j in range(costs.width)]),
        supply=_amounts(supply, "supply", len(costs.routes), reader),
        demand=_amounts(demand, "demand", costs.width, reader),
        routes=costs.routes,
        denominator=costs.denominator,
        notes=notes,
        estimate=costs.estimate,
    )
    return reader.noted(problem)
