"""Comparing one reading of a claim with the checked truth."""

from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from exactopt.auditing.findings import Deviation, Findings
from exactopt.auditing.integrality import measure_integrality
from exactopt.auditing.programs import measure_program
from exactopt.auditing.report import Audit, Violation
from exactopt.auditing.semidefinite import measure_semidefinite
from exactopt.auditing.transport import measure_transport
from exactopt.auditing.written import completed_point, measure_model
from exactopt.certify.result import Result, public
from exactopt.formats.reading import Problem
from exactopt.formats.solutions.values import claim_from_values
from exactopt.lowering.driver import model_of
from exactopt.model.claim import Claim
from exactopt.model.display import decimal_text
from exactopt.model.numbers import ZERO, exact, to_fraction
from exactopt.model.program import Program
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.transport import Transport
from exactopt.model.written import Model

# The true statuses under which each claimed one is right.
_RIGHT_WHEN = {
    "optimal": {"optimal", "enclosed"},
    "feasible": {"optimal", "enclosed", "unbounded"},
    "infeasible_or_unbounded": {"infeasible", "unbounded", "dual_infeasible"},
    "dual_infeasible": {"unbounded", "dual_infeasible"},
}
_WORDS = {
    "row": "the point violates row {name!r} by {amount}",
    "bound": "the point violates the bounds of {name!r} by {amount}",
    "integer": "the integer column {name!r} is {amount} from a whole number",
    "leak": "the point is feasible only through the integrality tolerance: rounded, it violates {name!r} by {amount}",
    "dual": "the multipliers violate the dual constraint of {name!r} by {amount}",
    "gap": "the multipliers leave a duality gap of {amount}",
    "ray": "the ray is no proof: it fails at {name!r}",
    "value": "the claimed objective differs from the point's own by {amount}",
    "objective": "the claimed objective differs from the optimum by {amount}",
    "point": "the point is not optimal: its objective differs from the optimum by {amount}",
    "dual bound": "the claimed bound is false: a feasible point is better than it by {amount}",
    "primal bound": "the claimed bound is false: no feasible point comes within {amount} of it",
}
# What a point or a ray can violate.
_VIOLATIONS = ("row", "bound", "integer", "leak", "dual", "ray")


def _distance(value: fmpq, truth: Result) -> fmpq:
    """From the optimum, signed; for an enclosure, the least that it can be."""
    lower, upper = (None if side is None else exact(side) for side in (truth.lower, truth.upper))
    if lower is not None and value < lower:
        return value - lower
    return value - upper if upper is not None and value > upper else ZERO


def _stated_gap(sign: int, claim: Claim, value: fmpq, optimum: fmpq) -> fmpq:
    """How far the solver says that its "optimal" may be from the optimum."""
    gap = claim.absolute_gap + claim.relative_gap * max(abs(value), abs(optimum))
    if claim.dual_bound is None:
        return gap
    return max(gap, sign * (value - claim.dual_bound) + claim.objective_printing.radius(claim.dual_bound))


def _measure_objective(sign: int, claim: Claim, truth: Result, findings: Findings) -> Fraction | None:
    stated, own, radius = claim.objective, findings.value, findings.value_radius
    printed = ZERO if stated is None else claim.objective_printing.radius(stated)
    if stated is not None and own is not None:
        findings.add("value", "", abs(stated - own), findings.allowed(own, radius + printed))
    if truth.status not in ("optimal", "enclosed"):
        return None
    for kind, value, lost in (("point", own, radius), ("objective", stated, printed)):
        distance = ZERO if value is None else _distance(value, truth)
        # A point that is only called feasible may be worse than the optimum, but not better.
        if value is not None and (claim.status.name == "optimal" or sign * distance < 0):
            lost += _stated_gap(sign, claim, value, value - distance) if sign * distance > 0 else ZERO
            findings.add(kind, "", abs(distance), findings.allowed(value - distance, lost))
    value = own if stated is None else stated
    return None if value is None else to_fraction(_distance(value, truth))


def _measure_bounds(sign: int, claim: Claim, truth: Result, findings: Findings) -> bool:
    """Whether each claimed bound is settled: proved, or refuted."""
    sides = [None if side is None else exact(side) for side in (truth.lower, truth.upper)]
    proved, reached = sides if sign > 0 else reversed(sides)
    is_settled = True
    for kind, bound, direction, refuting, proving in (
        ("dual bound", claim.dual_bound, sign, reached, proved),
        ("primal bound", claim.primal_bound, -sign, proved, reached),
    ):
        if bound is None:
            continue
        allowed = findings.allowed(bound, claim.objective_printing.radius(bound) + findings.value_radius)
        if refuting is not None:
            findings.add(kind, "", direction * (bound - refuting), allowed)
        if truth.status not in ("infeasible", "unbounded"):
            is_settled &= proving is not None and direction * (bound - proving) <= allowed
    return is_settled


def _bounds_of_nothing(claim: Claim, truth: Result) -> list[str]:
    if claim.dual_bound is not None and truth.status == "unbounded":
        return ["the claimed bound is false: the objective has none"]
    if claim.primal_bound is not None and truth.status == "infeasible":
        return ["the claimed bound is false: there is no feasible point"]
    return []


def _causes(problem: Problem, claim: Claim, findings: Findings) -> list[str]:
    beyond = [deviation for deviation in findings.deviations if deviation.amount > deviation.allowed]
    causes = [_WORDS[d.kind].format(name=d.name, amount=decimal_text(d.amount, 3)) for d in _worst(beyond).values()]
    if causes and isinstance(problem, Program) and problem.constant and None not in (claim.objective, findings.value):
        flipped = exact(findings.value) - 2 * problem.constant
        if abs(exact(claim.objective) - flipped) <= findings.allowed(flipped, findings.value_radius):
            causes.append("the solver seems to read the objective's constant with the opposite sign")
    return causes


def _worst(deviations: list[Deviation]) -> dict[str, Deviation]:
    worst = {deviation.kind: deviation for deviation in sorted(deviations, key=lambda deviation: deviation.amount)}
    return {kind: worst[kind] for kind in _WORDS if kind in worst}


def _leaves_status_open(claim: Claim, truth: Result) -> bool:
    """With a chain of faces, an infeasible dual and a finite optimum can go together."""
    if not truth._witnesses.get("chained"):
        return False
    if truth.status == "dual_infeasible":
        return claim.status.name != "dual_infeasible"
    return claim.status.name == "dual_infeasible" and truth.status != "infeasible"


def _status_is_right(claim: Claim, truth: Result) -> bool:
    if _leaves_status_open(claim, truth):
        return False
    return truth.status in _RIGHT_WHEN.get(claim.status.name, {claim.status.name})


def _is_narrow_enough(claim: Claim, truth: Result, findings: Findings) -> bool:
    """Whether an enclosure, if that is all there is, can pass the claim."""
    if truth.lower is None or truth.upper is None:
        return truth.status != "enclosed"
    return (
        claim.status.name == "feasible"
        or claim.is_silent
        or exact(truth.upper - truth.lower) <= findings.allowed(exact(truth.upper))
    )


def _status_is_false(claim: Claim, truth: Result) -> bool:
    """Not the opposite of right: what was proved may leave the claim open."""
    if claim.status.name == "unknown":
        return False
    if _status_is_right(claim, truth) or _leaves_status_open(claim, truth) or truth.status in ("unknown", "nonconvex"):
        return False
    if truth.status == "dual_infeasible":
        return claim.status.name == "optimal"
    if claim.status.name == "nonconvex":
        return truth.status == "optimal"
    return truth.status != "enclosed" or None not in (truth.lower, truth.upper)


def _refuted_by_one_side(claim: Claim, truth: Result) -> list[str]:
    """An enclosure of an integer program may have only a point, or only a bound."""
    if truth.x is not None:
        return ["the problem is feasible"] if claim.status.name == "infeasible" else []
    return ["the objective is bounded"] if claim.status.name in ("unbounded", "dual_infeasible") else []


def _model_to_judge(problem: Problem, claim: Claim) -> Model | None:
    """The model as written, unless the claim has a value for every column and row of a program."""
    if not isinstance(problem, Program):
        return problem.origin.model
    sizes = ((claim.x, problem.column_names), (claim.ray, problem.column_names), (claim.y, problem.row_names))
    is_whole = all(
        values is None or (len(values) == len(names) and all(v is not None for v in values)) for values, names in sizes
    )
    if is_whole and (claim.x is not None or not problem.origin.model):
        return None
    return problem.origin.model or model_of(problem)


def compared(problem: Problem, claim: Claim, truth: Result, tolerance: fmpq, status_holds: bool = False) -> Audit:
    """`status_holds` if the claimed status has been proved apart from `truth`."""
    findings = Findings(tolerance)
    model = _model_to_judge(problem, claim)
    if claim.status.name == "optimal" and claim.x is None and claim.y is not None and truth.x is not None:
        # Multipliers alone are judged at the true point.
        claim = replace(claim, x=claim_from_values(problem, {"x": truth.x}).x)
    unjudged = []
    if model:
        unjudged = measure_model(model, claim, findings)
    elif isinstance(problem, Transport):
        measure_transport(problem, claim, findings)
    elif isinstance(problem, Semidefinite):
        measure_semidefinite(problem, claim, findings)
    else:
        measure_program(problem, claim, findings)
    is_integer = isinstance(problem, Program) and bool(problem.integers)
    if isinstance(problem, Program) and is_integer and findings.value is not None:
        written = model or model_of(problem)
        measure_integrality(written, completed_point(written, claim.x[: len(written.names)], []), claim, findings)
    sign = -1 if getattr(problem, "maximize", False) else 1
    error = _measure_objective(sign, claim, truth, findings)
    are_bounds_settled = _measure_bounds(sign, claim, truth, findings)
    causes = _causes(problem, claim, findings) + _bounds_of_nothing(claim, truth)
    if not status_holds and _status_is_false(claim, truth):
        true_status = "feasible and bounded" if truth.status == "enclosed" else truth.status
        causes.insert(0, f"the status is {true_status}, not {claim.status.name}")
    elif is_integer and truth.status == "enclosed":
        causes[:0] = _refuted_by_one_side(claim, truth)
    # A point that is only called feasible is its own proof; that of an integer program even within the tolerance.
    is_witness = findings.value is not None and (
        is_integer or not any(d.kind in _VIOLATIONS for d in findings.deviations)
    )
    if causes:
        verdict = "wrong"
    elif not are_bounds_settled:
        verdict = None
    elif claim.status.name == "unknown" or (claim.status.name == "feasible" and is_witness):
        verdict = "approximate" if findings.deviations else "exact"
    elif (status_holds or _status_is_right(claim, truth)) and _is_narrow_enough(claim, truth, findings):
        verdict = "approximate" if findings.deviations or truth.status == "enclosed" else "exact"
    else:
        verdict = None
    worst = _worst([d for d in findings.deviations if d.kind in _VIOLATIONS])
    violations = {kind: Violation(d.name, to_fraction(d.amount)) for kind, d in worst.items()}
    notes = [*truth.notes, *claim.notes, *unjudged]
    return Audit(
        verdict,
        truth,
        claim.status.name,
        public(claim.objective),
        error,
        violations,
        public(findings.gap),
        causes,
        notes,
    )
