"""Transportation problems. Transport.v states one as a linear program, so potentials become its multipliers."""

from fractions import Fraction
from typing import Any

from exactcheck.core.decoding import transport, vectors
from exactcheck.core.transport import Side, Table
from exactcheck.core.vectors import Number, Vector, over_common_denominator
from exactopt.formats.coq.refutations import CHECKER, ProgramProof
from exactopt.formats.coq.sheet import Sheet
from exactopt.formats.coq.theorem import PROBLEM, Theorem, claimed_values
from exactopt.formats.coq.wording import argument, decimal, declared, record

_PROGRAM = f"(shipping {PROBLEM})"
Route = tuple[int, int]


def _stated(table: Table) -> Sheet:
    sheet = Sheet()
    sources = declared(sheet, "from_", table.sources.names)
    destinations = declared(sheet, "to_", table.destinations.names)

    def amounts(stem: str, names: list[str], side: Side) -> str:
        pairs = [f"({name}, {decimal(amount)})" for name, amount in zip(names, side.amounts.fractions())]
        return sheet.listed(stem, "positive * Q", pairs)

    routes = [
        f"Route {source} {destinations[j]} {argument(cost)}"
        for source, costs in zip(sources, table.costs)
        for j, cost in zip(costs.indices, costs.values.fractions())
    ]
    fields = record(
        supply=amounts("supply", sources, table.sources),
        demand=amounts("demand", destinations, table.destinations),
        routes=sheet.listed("routes", "route", routes),
    )
    sheet.define("the_problem", "table", fields)
    return sheet


def _shipments(table: Table, routes: list[Route], plan: Any) -> Vector:
    amounts: dict[Route, Fraction] = {}
    for i, entry in enumerate(plan):
        row = vectors.sparse(entry, "a row of the plan", len(table.destinations.names))
        amounts |= {(i, j): amount for j, amount in zip(row.indices, row.values.fractions())}
    return over_common_denominator([amounts.get(route, Fraction(0)) for route in routes])


def _shortage(table: Table, routes: list[Route], proof: Any) -> list[Number]:
    """1 for each place that cannot be served, and -1 for each that has a route to one of those."""
    first_destination = len(table.sources.names)
    ends = [(i, first_destination + j) for i, j in routes]
    if "sources" in proof:
        needy = set(proof["sources"])
    else:
        needy, ends = {first_destination + j for j in proof["destinations"]}, [(j, i) for i, j in ends]
    partners = {other for own, other in ends if own in needy}
    return [(k in needy) - (k in partners) for k in range(first_destination + len(table.destinations.names))]


def theorem(problem: Any, claim: Any, proof: Any) -> Theorem:
    table = transport.read(problem)
    routes = [(i, j) for i, costs in enumerate(table.costs) for j in costs.indices]
    source_count, destination_count = len(table.sources.names), len(table.destinations.names)
    prover = ProgramProof(_PROGRAM, len(routes), source_count + destination_count)
    attained, unbeaten = claimed_values(claim, maximises=False)
    if claim["status"] == "infeasible":
        prover.infeasible(prover.leaf_of_rows(_shortage(table, routes, proof), 0))
    if attained is not None:
        prover.attained(attained, _shipments(table, routes, proof["plan"]))
    if unbeaten is not None:
        u = vectors.vector(proof["potentials"]["u"], "u", source_count)
        v = vectors.vector(proof["potentials"]["v"], "v", destination_count)
        y = over_common_denominator(u.fractions() + v.fractions())
        prover.unbeaten(unbeaten, prover.leaf_of_rows(y.numerators, -y.denominator))
    subject, in_words = f"(optimise {_PROGRAM})", "the transportation problem"
    return Theorem(_stated(table), subject, in_words, ["Programs", "Transport"], CHECKER, prover.out, prover.parts)
