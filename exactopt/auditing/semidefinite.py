"""Measuring a claim about a semidefinite program."""

from flint import fmpq

from exactopt.auditing.findings import Findings
from exactopt.certify.semidefinite import enclosed_eigenvalues
from exactopt.linalg.psd import decide_psd
from exactopt.linalg.psd_witness import PsdWitness
from exactopt.model.claim import Claim
from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import ONE, ZERO, Scaled, exact
from exactopt.model.semidefinite import Semidefinite

_LARGEST_EXACT_DECISION = 40


def negativity(matrix: SparseMatrix) -> fmpq:
    """A proved bound on how far the least eigenvalue is below 0; zero for a small matrix that is PSD."""
    if matrix.width <= _LARGEST_EXACT_DECISION and isinstance(decide_psd(matrix.rows), PsdWitness):
        return ZERO
    return -exact(enclosed_eigenvalues(matrix).enclosures[0][0])


def _measure_cone(problem: Semidefinite, matrix: Scaled, kind: str, findings: Findings) -> None:
    for k, table in enumerate(problem.blocks.tables(matrix.rationals())):
        if problem.blocks.orders[k] < 0:
            amount, scale = -min(table), max(table)
        else:
            amount = negativity(SparseMatrix.of_table(table))
            scale = max(row[i] for i, row in enumerate(table))
        findings.add(kind, f"block {k + 1}", amount, findings.allowed(scale))


def _measure_side(
    problem: Semidefinite, values: Scaled, is_matrix: bool, kinds: tuple[str, str], findings: Findings
) -> fmpq:
    """The side's objective in the standard form. `kinds` names violations of an equation, and of the cone."""
    if not is_matrix:
        y = -values if problem.inequality else values
        _measure_cone(problem, problem.slack(y), kinds[1], findings)
        return problem.value_of_vector(y)
    for i, (side, error) in enumerate(zip(problem.sides, problem.residual(values).rationals())):
        findings.add(kinds[0], f"constraint {i + 1}", abs(error), findings.allowed(side))
    _measure_cone(problem, values, kinds[1], findings)
    return problem.value_of_matrix(values)


def _measure_ray(problem: Semidefinite, ray: Scaled, is_matrix: bool, findings: Findings) -> None:
    ray = ray.times(1 / (max(map(abs, ray.rationals()), default=ONE) or ONE))
    value = _measure_side(
        problem.without_sides() if is_matrix else problem.without_cost(), ray, is_matrix, ("ray", "ray"), findings
    )
    if (gain := -value if is_matrix else value) <= 0:
        findings.add("ray", "the objective", 1 - gain, ZERO)


def measure_semidefinite(problem: Semidefinite, claim: Claim, findings: Findings) -> None:
    own_is_matrix = not problem.inequality
    if claim.x is not None and claim.status.name in ("optimal", "feasible", "unbounded"):
        own = _measure_side(problem, claim.x, own_is_matrix, ("row", "bound"), findings)
        findings.value = problem.stated(problem.sign * own)
    if claim.y is not None and claim.status.name == "optimal":
        other = _measure_side(problem, claim.y, not own_is_matrix, ("dual", "dual"), findings)
        bound = problem.stated(problem.sign * other)
        if findings.value is not None:
            findings.set_gap(findings.value - bound, findings.value - bound, ZERO)
    if claim.y is not None and claim.status.name == "infeasible":
        _measure_ray(problem, claim.y, not own_is_matrix, findings)
    if claim.ray is not None:
        _measure_ray(problem, claim.ray, own_is_matrix, findings)
