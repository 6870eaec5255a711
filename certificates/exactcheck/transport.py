"""Claims about a transportation table. See proofs/transport.md."""

from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from operator import sub
from typing import Any

from exactcheck import fields
from exactcheck.bounds import conclude
from exactcheck.fields import Facts, Sparse, Vector, require, show


@dataclass(frozen=True)
class Side:
    label: str
    names: list[str]
    amounts: list[Fraction]
    total: Fraction


@dataclass(frozen=True)
class Table:
    sources: Side
    destinations: Side
    routes: list[Sparse]

    def is_served_in_full(self, side: Side) -> bool:
        return side.total == min(self.sources.total, self.destinations.total)


def _side(label: str, names: Any, amounts: Any) -> Side:
    names = fields.names(fields.items(names, f"the {label}s"), f"the {label}s")
    given = fields.vector(amounts, f"the amounts of the {label}s", len(names))
    require(min(given.top, default=0) >= 0, f"a {label} has a negative amount")
    return Side(label, names, given.fractions(), Fraction(sum(given.top), given.bottom))


def read(data: Any) -> Table:
    fields.record(data, "the problem", "type sources destinations supply demand cost")
    sources = _side("source", data["sources"], data["supply"])
    destinations = _side("destination", data["destinations"], data["demand"])
    rows = fields.items(data["cost"], "the costs", len(sources.names))
    routes = [fields.row(row, "a row of costs", len(destinations.names)) for row in rows]
    return Table(sources, destinations, routes)


def _plan_cost(table: Table, data: Any) -> Fraction:
    sent, received, cost = [], [Fraction(0)] * len(table.destinations.names), Fraction(0)
    for source, routes, row in zip(
        table.sources.names, table.routes, fields.items(data, "the plan", len(table.routes))
    ):
        shipments = fields.sparse(row, "a row of the plan", len(received))
        sent.append(Fraction(sum(shipments.values.top), shipments.values.bottom))
        for j, amount in zip(shipments.at, shipments.values.fractions()):
            k, route = bisect_left(routes.at, j), f"the route from {source!r} to {table.destinations.names[j]!r}"
            require(j in routes.at[k : k + 1], f"{route} is forbidden")
            require(amount >= 0, f"{route} carries the negative amount {show(amount)}")
            received[j] += amount
            cost += amount * Fraction(routes.values.top[k], routes.values.bottom)
    for side, totals in ((table.sources, sent), (table.destinations, received)):
        in_full = table.is_served_in_full(side)
        for name, amount, found in zip(side.names, side.amounts, totals):
            if found > amount or (in_full and found < amount):
                raise fields.Rejected(f"the plan misses the amount of {side.label} {name!r} by {show(found - amount)}")
    return cost


def _potentials_bound(table: Table, data: Any) -> Fraction:
    fields.record(data, "the potentials", "u v")
    u = fields.vector(data["u"], "the potentials u", len(table.sources.names))
    v = fields.vector(data["v"], "the potentials v", len(table.destinations.names))
    for side, values in ((table.sources, u), (table.destinations, v)):
        if not table.is_served_in_full(side):
            require(max(values.top) <= 0, f"the {side.label}s have some to spare, so their potentials must be <= 0")
    scaled = v
    for source, routes, own in zip(table.sources.names, table.routes, u.fractions()):
        bottom = fields.common_denominator([routes.values.bottom, v.bottom], len(routes.at))
        if len(routes.at) < len(v.top):
            theirs = [v.top[j] * (bottom // v.bottom) for j in routes.at]
        else:
            scaled = scaled if scaled.bottom == bottom else Vector(v.times(bottom // v.bottom), bottom)
            theirs = scaled.top
        costs = routes.values.times(bottom // routes.values.bottom)
        if costs and (excess := own - Fraction(least := min(map(sub, costs, theirs)), bottom)) > 0:
            target = table.destinations.names[routes.at[list(map(sub, costs, theirs)).index(least)]]
            raise fields.Rejected(f"u + v exceeds the cost from {source!r} to {target!r} by {show(excess)}")
    return u.dot(fields.gather(table.sources.amounts)) + v.dot(fields.gather(table.destinations.amounts))


def bounds(table: Table, status: str, proof: Any) -> Facts:
    fields.record(proof, "the proof", "", "plan potentials")
    bound = _potentials_bound(table, proof["potentials"]) if "potentials" in proof else None
    return conclude(status, 1, bound, _plan_cost(table, proof["plan"]) if "plan" in proof else None)


def infeasible(table: Table, status: str, proof: Any) -> Facts:
    require(len(fields.record(proof, "the proof", "", "sources destinations")) == 1, "the proof must name one set")
    needy, others = (table.sources, table.destinations)[:: 1 if "sources" in proof else -1]
    require(table.is_served_in_full(needy), f"the {needy.label}s need not be served in full")
    chosen = set(fields.indices(proof[f"{needy.label}s"], f"the {needy.label}s", len(needy.names)))
    if needy is table.sources:
        partners = {j for i in chosen for j in table.routes[i].at}
    else:
        partners = {i for i, routes in enumerate(table.routes) if not chosen.isdisjoint(routes.at)}
    spare = sum(others.amounts[k] for k in partners) - sum(needy.amounts[k] for k in chosen)
    require(spare < 0, f"the {others.label}s that have a route to this set cover it, with {show(spare)} to spare")
    return {}


KINDS = {"transport": fields.Kind(read, {"optimal": bounds, "enclosed": bounds, "infeasible": infeasible})}
