"""Claims about a transportation table. See proofs/transport.md."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import sub
from typing import NamedTuple

from exactcheck.core.enclosures import Enclosure
from exactcheck.core.vectors import Sparse, Vector, common_denominator
from exactcheck.verdicts import Facts, Rejected, require, show


class Side(NamedTuple):
    """The sources with their supplies, or the destinations with their demands. No amount is negative."""

    label: str
    names: list[str]
    amounts: Vector

    def total(self) -> Fraction:
        return Fraction(sum(self.amounts.numerators), self.amounts.denominator)


class Table(NamedTuple):
    """`costs` lists, for each source, the destinations that it may ship to and the cost of each."""

    sources: Side
    destinations: Side
    costs: list[Sparse]

    def is_full(self, side: Side) -> bool:
        """Whether a plan must serve each place of this side in full."""
        return side.total() == min(self.sources.total(), self.destinations.total())

    def cost(self, i: int, j: int) -> Fraction | None:
        """None if the route is forbidden."""
        row = self.costs[i]
        k = bisect_left(row.indices, j)
        if k == len(row.indices) or row.indices[k] != j:
            return None
        return Fraction(row.values.numerators[k], row.values.denominator)

    def route_name(self, i: int, j: int) -> str:
        return f"from {self.sources.names[i]!r} to {self.destinations.names[j]!r}"


class Potentials(NamedTuple):
    u: Vector
    v: Vector


def _check_totals(table: Table, side: Side, totals: list[Fraction]) -> None:
    """No place sends or receives more than its amount, nor less on a full side."""
    is_full = table.is_full(side)
    for name, amount, moved in zip(side.names, side.amounts.fractions(), totals):
        is_over = moved > amount
        is_short = is_full and moved < amount
        if is_over or is_short:
            raise Rejected(f"the plan misses the amount of {side.label} {name!r} by {show(moved - amount)}")


def plan_cost(table: Table, plan: Sequence[Sparse]) -> Fraction:
    """The shipments are a plan, so their cost bounds the optimum from above."""
    sent = [Fraction(0)] * len(table.sources.names)
    received = [Fraction(0)] * len(table.destinations.names)
    cost = Fraction(0)
    for i, shipments in enumerate(plan):
        for j, amount in zip(shipments.indices, shipments.values.fractions()):
            unit_cost = table.cost(i, j)
            if unit_cost is None:
                raise Rejected(f"the route {table.route_name(i, j)} is forbidden")
            if amount < 0:
                raise Rejected(f"the route {table.route_name(i, j)} carries the negative amount {show(amount)}")
            sent[i] += amount
            received[j] += amount
            cost += amount * unit_cost
    _check_totals(table, table.sources, sent)
    _check_totals(table, table.destinations, received)
    return cost


def least_differences(costs: Sequence[Sparse], v: Vector) -> Iterator[tuple[int, Fraction]]:
    """Each i that has a route, with the least cᵢⱼ − vⱼ over its routes.

    For speed it subtracts numerators, and rescales the whole of v only when a complete row needs another denominator.
    Its twin in plain Fractions is in tests/checker/core/test_twins.py.
    """
    rescaled_v = v
    for i, row in enumerate(costs):
        if len(row.indices) == 0:
            continue
        denominator = common_denominator([row.values.denominator, v.denominator], len(row.indices))
        if len(row.indices) < len(v):
            v_numerators = v.take(row.indices).numerators_over(denominator)
        else:
            if rescaled_v.denominator != denominator:
                rescaled_v = Vector(v.numerators_over(denominator), denominator)
            v_numerators = rescaled_v.numerators
        differences = map(sub, row.values.numerators_over(denominator), v_numerators)
        yield i, Fraction(min(differences), denominator)


def _tightest_route_name(table: Table, i: int, v: Vector) -> str:
    row = table.costs[i]
    differences = list(map(sub, row.values.fractions(), v.take(row.indices).fractions()))
    return table.route_name(i, row.indices[differences.index(min(differences))])


def potentials_bound(table: Table, potentials: Potentials) -> Fraction:
    """No plan costs less than u·supply + v·demand, because uᵢ + vⱼ ≤ cᵢⱼ on every route."""
    u, v = potentials
    for side, own_potentials in ((table.sources, u), (table.destinations, v)):
        if not table.is_full(side):
            are_nonpositive = all(numerator <= 0 for numerator in own_potentials.numerators)
            require(are_nonpositive, f"the {side.label}s have some to spare, so their potentials must be <= 0")
    u_entries = u.fractions()
    for i, least in least_differences(table.costs, v):
        if u_entries[i] > least:
            route = _tightest_route_name(table, i, v)
            raise Rejected(f"u + v exceeds the cost {route} by {show(u_entries[i] - least)}")
    return u.dot(table.sources.amounts) + v.dot(table.destinations.amounts)


def bounds(table: Table, plan: Sequence[Sparse] | None, potentials: Potentials | None) -> Enclosure:
    """Potentials bound the least cost from below, and a plan from above."""
    lower = None if potentials is None else potentials_bound(table, potentials)
    upper = None if plan is None else plan_cost(table, plan)
    return Enclosure(lower, upper)


def _check_shortage(table: Table, side: Side, needy: set[int], other_side: Side, partners: set[int]) -> None:
    """There is no plan: the needy places must be served in full, and their partners cannot do it."""
    require(table.is_full(side), f"the {side.label}s need not be served in full")
    needed = sum(side.amounts.take(needy).fractions())
    available = sum(other_side.amounts.take(partners).fractions())
    if available >= needed:
        spare = show(available - needed)
        raise Rejected(f"the {other_side.label}s that have a route to this set cover it, with {spare} to spare")


def blocked_sources(table: Table, sources: set[int]) -> Facts:
    """There is no plan, because these sources must ship more than all that they reach can take."""
    reached = {j for i in sources for j in table.costs[i].indices}
    _check_shortage(table, table.sources, sources, table.destinations, reached)
    return {}


def blocked_destinations(table: Table, destinations: set[int]) -> Facts:
    """There is no plan, because these destinations must receive more than all that reach them have."""
    reaching = {i for i, row in enumerate(table.costs) if not destinations.isdisjoint(row.indices)}
    _check_shortage(table, table.destinations, destinations, table.sources, reaching)
    return {}
