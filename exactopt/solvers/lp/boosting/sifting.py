"""Sifting: with far more rows than columns, or the reverse, pivot on a sample and add what it leaves violated."""

import random
from collections.abc import Iterable

from exactopt.model.program import Program
from exactopt.solvers.lp.boosting.driver import Boosting
from exactopt.solvers.lp.form import Basis, Form
from exactopt.solvers.lp.incumbent import Incumbent
from exactopt.solvers.lp.kernel import vertex_of

# A sample is this many times the shorter side, and is taken if the longer side holds this many samples.
_SAMPLE, _FEWEST_SAMPLES = 3, 4


def _restricted(form: Form, variables: list[int]) -> Form:
    """Without the other columns, which are zero, and the other rows."""
    place = {j: k for k, j in enumerate(variables) if j < form.width}
    rows = [
        (
            form.lower[own],
            {place[j]: a for j, a in form.matrix.rows[own - form.width].items() if j in place},
            form.upper[own],
        )
        for own in variables[len(place) :]
    ]
    return Form(Program.unnamed([form.cost[j] for j in place], rows, [(form.lower[j], form.upper[j]) for j in place]))


def _optional(form: Form, basis: Basis) -> set[int]:
    """The variables of the longer side that can be left out without changing the basis's vertex."""
    if form.height > form.width:
        return {j for j in basis.basic if j >= form.width}
    resting = (j for j in range(form.width) if not form.resting_value(j, j in basis.at_upper))
    return set(resting) - set(basis.basic)


def is_lopsided(form: Form) -> bool:
    shorter, longer = sorted((form.height, form.width))
    return longer >= _SAMPLE * _FEWEST_SAMPLES * shorter


def sifted(form: Form, basis: Basis, incumbent: Incumbent) -> Basis:
    """A basis that is optimal if all goes well, and a start for the whole problem otherwise."""
    generator, count = random.Random(0), _SAMPLE * min(form.height, form.width)
    left_out = _optional(form, basis)

    def take_in(variables: Iterable[int], most: int) -> None:
        candidates = sorted(left_out.intersection(variables))
        left_out.difference_update(generator.sample(candidates, min(most, len(candidates))))

    take_in(left_out, count)
    while 2 * len(left_out) > form.size:
        variables = [j for j in range(form.size) if j not in left_out]
        place, part = {j: k for k, j in enumerate(variables)}, _restricted(form, variables)
        start = Basis(
            tuple(place[j] for j in basis.basic if j in place),
            frozenset(place[j] for j in basis.at_upper if j in place),
        )
        boosting = Boosting(part, start, Incumbent(part))
        answer = boosting.solve()
        basic = [variables[k] for k in boosting.basis.basic] + [j for j in left_out if j >= form.width]
        at_upper = {variables[k] for k in boosting.basis.at_upper} | (basis.at_upper & left_out)
        basis = Basis(tuple(sorted(basic)), frozenset(at_upper))
        # Fewer rows can only make a problem unbounded, and fewer columns infeasible.
        if answer and answer.status == ("unbounded" if form.height > form.width else "infeasible"):
            take_in(left_out, len(variables))
            continue
        if not answer or answer.status != "optimal":
            break
        vertex = vertex_of(form, basis)
        incumbent.offer_vertex(vertex)
        if vertex.is_optimal:
            break
        take_in([*vertex.primal_violations, *vertex.dual_violations], count)
    return basis
