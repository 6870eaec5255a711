"""Measuring a point of an integer program: how whole it is, and what being not quite whole has gained it."""

from collections.abc import Sequence

from flint import fmpq

from exactopt.auditing.findings import Findings
from exactopt.model.claim import Claim
from exactopt.model.forms import evaluated
from exactopt.model.numbers import ZERO, total
from exactopt.model.written import Model
from exactopt.solvers.dispatch import solve_plainly
from exactopt.solvers.term_values import values_at


def measure_integrality(model: Model, x: Sequence[fmpq], claim: Claim, findings: Findings) -> None:
    """A row *leaks* if rounding the integer columns breaks it. They are then exact, so they lend it no tolerance."""
    whole = {j: fmpq(round(x[j])) for j in model.integers}
    for j, value in whole.items():
        findings.add("integer", model.names[j], abs(x[j] - value), findings.allowed(ZERO, claim.printing.radius(x[j])))
    if all(x[j] == value for j, value in whole.items()):
        return
    before, after = (
        values_at(model, list(x), solve_plainly),
        values_at(model, [whole.get(j, value) for j, value in enumerate(x)], solve_plainly),
    )
    for name, lower, form, upper in model.rows:
        own, rounded = evaluated(form, before), evaluated(form, after)
        of_integers = total(a * whole[j] for j, a in form.items() if j in whole)
        radius = total(abs(a) * claim.printing.radius(x[j]) for j, a in form.items() if j >= 0 and j not in whole)
        for side, sign in ((lower, 1), (upper, -1)):
            if side is not None:
                opened = sign * (side - rounded) - max(ZERO, sign * (side - own))
                findings.add("leak", name, opened, findings.allowed(side - of_integers, radius))
