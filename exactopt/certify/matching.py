"""Whether a certificate is about a given problem."""

import math
from collections.abc import Iterator
from fractions import Fraction

from exactcheck import Rejected, check
from exactcheck.core.blocks import difference
from exactcheck.core.decoding import lp, milp, qp, sdp, transport
from exactcheck.core.milp import IntegerProgram
from exactcheck.core.qp import QuadraticProgram
from exactcheck.core.sdp import SemidefiniteProgram
from exactcheck.core.symmetric import ZERO_MATRIX
from exactcheck.core.transport import Table
from exactcheck.core.vectors import Sparse, Vector
from exactcheck.verify import Claim
from exactopt.certify.encoding import Json
from exactopt.certify.programs import program_json
from exactopt.certify.semidefinite import sdp_json
from exactopt.certify.transport import transport_json
from exactopt.formats.reading import Problem
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.transport import Transport

# Each part of a problem, and whether it is the same in both.
Comparisons = Iterator[tuple[str, bool]]


def problem_json(problem: Problem) -> Json:
    if isinstance(problem, Semidefinite):
        return sdp_json(problem)
    return transport_json(problem) if isinstance(problem, Transport) else program_json(problem)


def _is_equal(stated: Vector, given: Vector) -> bool:
    common = math.lcm(stated.denominator, given.denominator)
    return stated.numerators_over(common) == given.numerators_over(common)


def _is_same(stated: Sparse, given: Sparse) -> bool:
    """Apart from zeros, which a file may list or leave out."""
    if stated.indices == given.indices:
        return _is_equal(stated.values, given.values)
    return not difference(stated, given).nonzeros()


def _as_quadratic(data: Json) -> QuadraticProgram:
    return qp.read(data) if data["type"] == "qp" else QuadraticProgram(lp.read(data), ZERO_MATRIX)


def _program_comparisons(stated_program: QuadraticProgram, given_program: QuadraticProgram) -> Comparisons:
    stated, given = stated_program.linear, given_program.linear
    yield "its sense", stated.maximises == given.maximises
    yield "its constant", stated.constant == given.constant
    yield "its columns", len(stated.region.columns) == len(given.region.columns)
    yield "its rows", len(stated.region.rows) == len(given.region.rows)
    yield "its cost", _is_equal(stated.cost, given.cost)
    yield "its hessian", stated_program.hessian.minus(Fraction(1), given_program.hessian).is_zero()
    for own, column in zip(stated.region.columns, given.region.columns):
        yield column.label, own == column
    for own, row, *lines in zip(stated.region.rows, given.region.rows, stated.region.matrix, given.region.matrix):
        yield row.label, own == row and _is_same(*lines)


def _integer_comparisons(stated: IntegerProgram, given: IntegerProgram) -> Comparisons:
    yield from _program_comparisons(*(QuadraticProgram(own.linear, ZERO_MATRIX) for own in (stated, given)))
    yield "its integer columns", stated.integers == given.integers


def _table_comparisons(stated: Table, given: Table) -> Comparisons:
    yield "its sources", stated.sources.names == given.sources.names
    yield "its destinations", stated.destinations.names == given.destinations.names
    yield "its supply", _is_equal(stated.sources.amounts, given.sources.amounts)
    yield "its demand", _is_equal(stated.destinations.amounts, given.destinations.amounts)
    # Here a listed zero is a free route, and one left out is forbidden.
    for own, routes in zip(stated.costs, given.costs):
        yield "its cost", list(own.indices) == list(routes.indices) and _is_equal(own.values, routes.values)


def _sdp_comparisons(stated: SemidefiniteProgram, given: SemidefiniteProgram) -> Comparisons:
    yield "its form", stated.is_standard == given.is_standard
    yield "its blocks", stated.blocks == given.blocks
    yield "its constant", _is_same(stated.constant, given.constant)
    yield "its matrices", len(stated.matrices) == len(given.matrices)
    yield "its matrices", all(map(_is_same, stated.matrices, given.matrices))
    yield "its vector", _is_equal(stated.vector, given.vector)
    yield "its offset", stated.offset == given.offset
    yield "its sense", stated.maximises == given.maximises


def _comparisons(stated: Json, given: Json) -> Comparisons:
    types = {stated["type"], given["type"]}
    if types <= {"lp", "qp"}:
        return _program_comparisons(_as_quadratic(stated), _as_quadratic(given))
    if types == {"milp"}:
        return _integer_comparisons(milp.read(stated), milp.read(given))
    if types == {"transport"}:
        return _table_comparisons(transport.read(stated), transport.read(given))
    if types == {"sdp"}:
        return _sdp_comparisons(sdp.read(stated), sdp.read(given))
    return iter([("its type", False)])


def check_against(document: Json, problem: Problem) -> Claim:
    """Compares the problems as the checker reads them, so their spelling does not matter."""
    facts = check(document)
    for part, is_equal in _comparisons(document["problem"], problem_json(problem)):
        if not is_equal:
            raise Rejected(f"the certificate is about another problem: it differs in {part}")
    return facts
