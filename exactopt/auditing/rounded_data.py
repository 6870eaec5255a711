"""No solver is blamed for a difference that the last digits of the problem's data can make."""

from dataclasses import replace

from flint import fmpq

from exactopt.auditing.comparison import compared
from exactopt.auditing.report import Audit
from exactopt.certify.result import Result, unknown
from exactopt.formats.reading import Problem
from exactopt.model.claim import Claim
from exactopt.model.program import Program
from exactopt.solvers.dispatch import solve_plainly
from exactopt.solvers.last_digits.roundings import Roundings, loosened

_RIGHT = "the answer is right for data that differs from the problem's only by its rounding"
_OPEN = "the true answer hangs on the rounding of the problem's data"


def _claims_too_much(program: Program, claim: Claim, report: Audit) -> bool:
    """A point where there is none, or a better value than there is."""
    if not claim.status.has_point:
        return False
    error = report.objective_error
    return report.status == "infeasible" or (error is not None and program.sign * error < 0)


def _most_lenient_truth(problem: Problem, claim: Claim, report: Audit) -> Result | None:
    rounding = Roundings(problem.origin)
    if not isinstance(problem, Program) or not _claims_too_much(problem, claim, report):
        return None
    if not rounding.any_in_constraints(problem):
        return None
    return solve_plainly(loosened(problem, claim.x or (), rounding))


def within_rounding(problem: Problem, claim: Claim, report: Audit, tolerance: fmpq) -> Audit:
    """For a claim that is wrong about the problem as it is written."""
    if compared(problem, claim, unknown(""), tolerance).causes:
        return report  # It is at fault whatever the true answer is.
    is_open = report.truth._hangs_on_rounding
    if isinstance(problem, Program) and (lenient := _most_lenient_truth(problem, claim, report)):
        again = compared(problem, claim, lenient, tolerance)
        if again.passed:
            return replace(report, verdict="approximate", causes=[], notes=[*report.notes, _RIGHT])
        is_open |= again.verdict is None or not _claims_too_much(problem, claim, again)
    return report.undecided(_OPEN) if is_open else report
