"""The exact primal and dual solutions of one basis, and how far they are from optimal."""

from dataclasses import dataclass

from exactopt.linalg.square import Singular
from exactopt.model.numbers import Scaled
from exactopt.solvers.lp.form import Basis, Form


@dataclass(frozen=True)
class Vertex:
    """Violations map a variable to about log₂ of their size."""

    basis: Basis
    values: Scaled
    multipliers: Scaled
    reduced: Scaled
    primal_violations: dict[int, int]
    dual_violations: dict[int, int]

    @property
    def is_optimal(self) -> bool:
        return not self.primal_violations and not self.dual_violations


def _solve(form: Form, basis: Basis) -> Vertex:
    if len(basis.basic) != form.height:
        raise Singular
    system, resting = form.factorise(basis.basic), form.resting_values(basis)
    solved = system.solve_scaled(form.basic_rhs(resting))
    values = solved.scattered(basis.basic, form.size) + Scaled.of(resting)
    y = system.solve_scaled({k: form.cost[j] for k, j in enumerate(basis.basic) if form.cost[j]}, transposed=True)
    reduced, wrong_signs = form.reduced_costs(y), {}
    for j, top in enumerate(reduced.numerators):
        if top and (form.lower[j] if top > 0 else form.upper[j]) != resting[j]:
            wrong_signs[j] = top.bit_length() - reduced.denominator.bit_length()
    return Vertex(basis, values, y, reduced, form.bound_violations(values), wrong_signs)


def vertex_of(form: Form, basis: Basis) -> Vertex:
    """A singular basis, or one of the wrong size, is completed first."""
    try:
        return _solve(form, basis)
    except Singular:
        return _solve(form, form.completed(basis))
