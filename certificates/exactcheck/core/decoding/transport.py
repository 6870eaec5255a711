"""The type `transport`."""

from exactcheck.core import enclosures, transport
from exactcheck.core.decoding import values, vectors
from exactcheck.core.decoding.kind import Kind
from exactcheck.core.decoding.values import Json
from exactcheck.core.enclosures import Enclosure
from exactcheck.core.transport import Potentials, Side, Table
from exactcheck.core.vectors import Sparse
from exactcheck.verdicts import Facts, require


def _side(label: str, names_data: Json, amounts_data: Json) -> Side:
    names = values.names(names_data, f"the {label}s")
    amounts = vectors.vector(amounts_data, f"the amounts of the {label}s", len(names))
    require(all(numerator >= 0 for numerator in amounts.numerators), f"a {label} has a negative amount")
    return Side(label, names, amounts)


def read(data: Json) -> Table:
    values.record(data, "the problem", {"type", "sources", "destinations", "supply", "demand", "cost"})
    sources = _side("source", data["sources"], data["supply"])
    destinations = _side("destination", data["destinations"], data["demand"])
    rows = values.items(data["cost"], "the costs", len(sources.names))
    costs = [vectors.row(row, "a row of costs", len(destinations.names)) for row in rows]
    return Table(sources, destinations, costs)


def _plan(data: Json, table: Table) -> list[Sparse]:
    rows = values.items(data, "the plan", len(table.sources.names))
    return [vectors.sparse(row, "a row of the plan", len(table.destinations.names)) for row in rows]


def _potentials(data: Json, table: Table) -> Potentials:
    values.record(data, "the potentials", {"u", "v"})
    u = vectors.vector(data["u"], "the potentials u", len(table.sources.names))
    v = vectors.vector(data["v"], "the potentials v", len(table.destinations.names))
    return Potentials(u, v)


def _bounds(table: Table, proof: Json) -> Enclosure:
    values.record(proof, "the proof", set(), optional={"plan", "potentials"})
    plan = _plan(proof["plan"], table) if "plan" in proof else None
    potentials = _potentials(proof["potentials"], table) if "potentials" in proof else None
    return transport.bounds(table, plan, potentials)


def _infeasible(table: Table, proof: Json) -> Facts:
    values.record(proof, "the proof", set(), optional={"sources", "destinations"})
    require(len(proof) == 1, "the proof must name one set")
    if "sources" in proof:
        sources = values.indices(proof["sources"], "the sources", len(table.sources.names))
        return transport.blocked_sources(table, set(sources))
    destinations = values.indices(proof["destinations"], "the destinations", len(table.destinations.names))
    return transport.blocked_destinations(table, set(destinations))


KINDS = {
    "transport": Kind(
        read,
        {
            "optimal": lambda table, proof: enclosures.optimal(_bounds(table, proof)),
            "enclosed": lambda table, proof: enclosures.enclosed(_bounds(table, proof)),
            "infeasible": _infeasible,
        },
    )
}
