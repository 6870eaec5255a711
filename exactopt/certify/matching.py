"""Whether a certificate is about a given problem."""

from collections.abc import Iterator
from fractions import Fraction

from exactcheck import Rejected, check, program, sdp, transport
from exactcheck.fields import Facts, Sparse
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


def _entries(row: Sparse | None) -> dict[int, Fraction]:
    """Without the zeros, which a file may list or leave out."""
    return {k: Fraction(top, row.values.bottom) for k, top in row.nonzeros().items()} if row else {}


def _is_same(stated: Sparse | None, given: Sparse | None) -> bool:
    return stated == given or _entries(stated) == _entries(given)


def _program_comparisons(stated: program.Program, given: program.Program) -> Comparisons:
    yield "its sense", stated.sign == given.sign
    yield "its constant", stated.constant == given.constant
    yield "its columns", len(stated.region.columns) == len(given.region.columns)
    yield "its rows", len(stated.region.rows) == len(given.region.rows)
    yield "its cost", stated.cost == given.cost
    yield "its hessian", _is_same(stated.hessian, given.hessian)
    for own, column in zip(stated.region.columns, given.region.columns):
        yield column.label, own == column
    for own, row, *lines in zip(stated.region.rows, given.region.rows, stated.region.matrix, given.region.matrix):
        yield row.label, own == row and _is_same(*lines)


def _table_comparisons(stated: transport.Table, given: transport.Table) -> Comparisons:
    yield "its sources", stated.sources.names == given.sources.names
    yield "its destinations", stated.destinations.names == given.destinations.names
    yield "its supply", stated.sources.amounts == given.sources.amounts
    yield "its demand", stated.destinations.amounts == given.destinations.amounts
    # Here a listed zero is a free route, and one left out is forbidden.
    for own, routes in zip(stated.routes, given.routes):
        yield "its cost", list(own.at) == list(routes.at) and own.values == routes.values


def _sdp_comparisons(stated: sdp.Semidefinite, given: sdp.Semidefinite) -> Comparisons:
    yield "its form", stated.sign == given.sign
    yield "its blocks", stated.blocks == given.blocks
    yield "its constant", _is_same(stated.constant, given.constant)
    yield "its matrices", len(stated.matrices) == len(given.matrices)
    yield "its matrices", all(map(_is_same, stated.matrices, given.matrices))
    yield "its vector", stated.vector == given.vector
    yield "its offset", stated.offset == given.offset
    yield "its sense", stated.direction == given.direction


def _comparisons(stated: Json, given: Json) -> Comparisons:
    types = {stated["type"], given["type"]}
    if types <= {"lp", "qp"}:
        return _program_comparisons(program.read(stated), program.read(given))
    if types == {"transport"}:
        return _table_comparisons(transport.read(stated), transport.read(given))
    if types == {"sdp"}:
        return _sdp_comparisons(sdp.read(stated), sdp.read(given))
    return iter([("its type", False)])


def check_against(document: Json, problem: Problem) -> Facts:
    """Compares the problems as the checker reads them, so their spelling does not matter."""
    facts = check(document)
    for part, is_equal in _comparisons(document["problem"], problem_json(problem)):
        if not is_equal:
            raise Rejected(f"the certificate is about another problem: it differs in {part}")
    return facts
