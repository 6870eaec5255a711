"""The verdict on a claim. It is wrong only if something that the solver did claim is false."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from exactopt.auditing.comparison import compared
from exactopt.auditing.report import Audit, audit_out_of_time
from exactopt.auditing.rounded_data import within_rounding
from exactopt.certify.result import TIME_LIMIT, Result
from exactopt.formats.arrays import ArrayReader
from exactopt.formats.reading import Problem
from exactopt.model import run
from exactopt.model.claim import FEASIBLE, Claim
from exactopt.model.errors import InputError
from exactopt.model.forms import CONSTANT
from exactopt.model.numbers import ZERO, Bound, exact
from exactopt.model.program import Program
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.written import Origin
from exactopt.solvers.dispatch import Settings, solve_plainly, solve_problem
from exactopt.solvers.lp.claimed_basis import with_vertex

# The loosest that common solvers accept when they call a result inaccurate.
_LOOSE_TOLERANCE = fmpq(1, 1000)
_USUAL_GAP = Fraction(1, 10**4)
_NEGATED = "the solution is for the negated objective, since the problem's file writes a maximum so"
_WITHOUT_CONSTANT = (
    "the solver has another constant in its objective, since it skips the comments of the problem's file"
)
_OTHER_SENSE = "the answer is for the other sense, which the problem's file does not tell a solver (--sense says which)"


def tolerance_of(value: object) -> fmpq:
    if (tolerance := ArrayReader("decimal").number(value, "the tolerance")) < 0:
        raise InputError("the tolerance must not be negative")
    return tolerance


def _has_ray(problem: Problem) -> bool | None:
    """Whether the objective improves along some ray, as it may in a problem with no point."""

    def homogeneous(sides: Sequence[Bound]) -> list[Bound]:
        return [None if side is None else ZERO for side in sides]

    if not isinstance(problem, Program):
        return None if isinstance(problem, Semidefinite) else False
    columns = replace(problem, lower=homogeneous(problem.lower), upper=homogeneous(problem.upper))
    rays = replace(columns, row_lower=homogeneous(problem.row_lower), row_upper=homogeneous(problem.row_upper))
    cone = solve_plainly(replace(rays, integers=(), origin=Origin()))
    return {"unbounded": True, "optimal": False}.get(cone.status)


def _other_readings(problem: Problem, claim: Claim) -> Iterator[tuple[Claim, str]]:
    """The claim in the problem's terms, if the solver had the opposite sense or lacked the constant."""
    skipped, is_maximum = problem.origin.skipped, getattr(problem, "maximize", False)
    if skipped.constant and claim.objective is not None:
        yield replace(claim, objective=claim.objective + skipped.constant), _WITHOUT_CONSTANT
    is_negated = skipped.may_be_negated
    if not is_negated and not (claim.sign_of_y_unsure and is_maximum and claim.y):
        return
    turned = replace(claim, y=claim.y and [None if value is None else -value for value in claim.y])
    if not is_negated:
        yield turned, "the multipliers are those of the negated objective, as some solvers give them"
        return
    model = problem.origin.model
    constant = model.objective.get(CONSTANT, ZERO) if model else getattr(problem, "constant", ZERO)
    # CPLEX negates all of the objective but its constant.
    for shift in dict.fromkeys([ZERO, 2 * constant]):
        objective = None if claim.objective is None else shift - claim.objective
        yield replace(turned, objective=objective), _NEGATED


def _may_be_about_integers(problem: Problem, claim: Claim) -> bool:
    columns, status = problem.origin.relaxed, claim.status
    if not columns or status.name not in ("optimal", "infeasible"):
        return False
    if status.integer is not None:
        return status.integer
    return claim.x is None or all(abs(claim.x[j] - claim.x[j].round()) <= _LOOSE_TOLERANCE for j in columns)


def _as_integer_claim(problem: Problem, claim: Claim, report: Audit, tolerance: fmpq) -> Audit:
    why = f"the claim {'is' if claim.status.integer else 'may be'} about the integer program, and not its relaxation"
    if not claim.status.has_point:
        return report.undecided(why)
    as_feasible = compared(problem, replace(claim, status=FEASIBLE), report.truth, tolerance)
    if as_feasible.passed and not claim.status.integer:
        return report.undecided(why)
    return as_feasible.noted(f"{why}: only feasibility is judged")


def _with_allowances(problem: Problem, claim: Claim, truth: Result, tolerance: fmpq) -> Audit:
    """A claim that looks wrong gets each allowance that the solver's own words ask for."""
    status, report = claim.status, compared(problem, claim, truth, tolerance)
    if report.verdict != "wrong":
        return report
    if _may_be_about_integers(problem, claim):
        return _as_integer_claim(problem, claim, report, tolerance)
    if status.unfinished:
        why = "the solver stopped early and did not call its point feasible"
        return replace(report, claimed_status="unknown").undecided(why)
    if status.inaccurate and compared(problem, claim, truth, max(tolerance, _LOOSE_TOLERANCE)).verdict != "wrong":
        return report.undecided("the solver calls its answer inaccurate, and the errors are within 1e-3")
    claims_only_a_ray = status.name == "dual_infeasible" or (status.ray_only and status.name == "unbounded")
    if truth.status == "infeasible" and claims_only_a_ray:
        return _with_ray_alone(problem, claim, report, tolerance)
    report = within_rounding(problem, claim, report, tolerance)
    if status.assumed and report.verdict == "wrong":
        return report.noted("the answer has no status, so its point is taken as claimed optimal")
    return report


def _with_ray_alone(problem: Problem, claim: Claim, report: Audit, tolerance: fmpq) -> Audit:
    if (has_ray := _has_ray(problem)) is None:
        return report.undecided("the problem is infeasible, and its dual may be so too")
    if not has_ray:
        return report
    again = compared(problem, replace(claim, x=None), report.truth, tolerance, status_holds=True)
    return again.noted("the solver claims only an improving ray, and there is one, though there is no feasible point")


def _is_for_the_other_sense(problem: Problem, claim: Claim, tolerance: fmpq) -> bool:
    if not problem.origin.skipped.sense or not isinstance(problem, Program):
        return False
    turned = replace(problem, maximize=not problem.maximize, origin=Origin())
    return audit_claim(turned, claim, tolerance, Settings()).verdict != "wrong"


def _judged(problem: Problem, claim: Claim, truth: Result, tolerance: fmpq) -> Audit:
    report = _with_allowances(problem, claim, truth, tolerance)
    if claim.status.unfinished and claim.x is None and claim.objective is None:
        return replace(report, claimed_status="unknown").undecided("the solver stopped early without a point")
    for reading, note in () if report else _other_readings(problem, claim):
        again = _with_allowances(problem, reading, truth, tolerance)
        if again.passed or (report.verdict == "wrong" and again.verdict is None):
            report = again.noted(note)
            break
    if report.verdict == "wrong" and _is_for_the_other_sense(problem, claim, tolerance):
        return report.undecided(_OTHER_SENSE)
    if claim.y is not None and claim.status.name not in ("optimal", "infeasible"):
        return report.noted(f"the multipliers are not judged, since the status is {claim.status.name}")
    return report


def _judged_with_integers(program: Program, claim: Claim, truth: Result, tolerance: fmpq) -> Audit:
    """Whatever multipliers a solver reports for an integer program are those of some LP, and claim nothing."""
    report = _judged(program, replace(claim, y=None), truth, tolerance)
    off = report.violations.get("integer")
    if report.verdict == "wrong" and claim.status.integer is False and off and exact(off.amount) > _LOOSE_TOLERANCE:
        return report.undecided("the claim is about the relaxation, which --relax judges")
    error, best = report.objective_error, truth.lower if program.maximize else truth.upper
    if report.verdict == "wrong" and error and best and 0 < program.sign * error <= _USUAL_GAP * abs(best):
        return report.noted("the objective is within 1e-4 of the optimum, a gap at which many solvers stop")
    if report.verdict is None and claim.status.name == "optimal" and TIME_LIMIT in truth.notes:
        found = "the point is feasible, and " if claim.x is not None else ""
        return report.undecided(f"{found}the bounds proved in the time do not decide whether the claim is optimal")
    return report


def audit_claim(problem: Problem, claim: Claim, tolerance: fmpq, settings: Settings) -> Audit:
    if claim.readings_of_basis and isinstance(problem, Program):
        try:
            claim = with_vertex(problem, claim)
        except run.TimeLimit:
            return audit_out_of_time()
    with run.time_limit(settings.time_limit):
        if isinstance(problem, Program) and problem.integers:
            truth = solve_problem(problem, replace(settings, guess=claim.x))
            return _judged_with_integers(problem, claim, truth, tolerance)
        return _judged(problem, claim, solve_problem(problem, replace(settings, basis=claim.basis)), tolerance)
