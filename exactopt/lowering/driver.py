"""Lowering a model: to a linear or quadratic program if it needs no cone, and else to a semidefinite one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

from flint import fmpq

from exactopt.lowering import quadratics
from exactopt.lowering.cones import ConicProgram
from exactopt.lowering.embedding import embedded
from exactopt.lowering.epigraphs import Epigraphs
from exactopt.model.errors import InputError, quoted, refusal_of_integers
from exactopt.model.forms import CONSTANT, Form, is_affine, negated, summed, without_constant
from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import ONE, ZERO, Bound
from exactopt.model.program import Program, distinct_names
from exactopt.model.semidefinite import Semidefinite, triangle
from exactopt.model.terms import Quadratic, Region
from exactopt.model.written import Cone, Labels, Model, Origin, Row

_Row = tuple[Bound, Form, Bound]


def _row(row: Row, epigraphs: Epigraphs) -> _Row:
    name, lower, form, upper = row
    if is_affine(form):
        return lower, form, upper
    if lower is None and upper is None:
        return None, {}, None
    if lower is not None and upper is not None:
        atom = epigraphs.model.atoms[min(form)]
        raise InputError(f"{quoted(name)} is not convex: it bounds {quoted(atom)} from both sides")
    if upper is not None:
        body = epigraphs.above(form, quoted(name))
        return None, without_constant(body), upper - body.get(CONSTANT, ZERO)
    body = negated(epigraphs.above(negated(form), quoted(name)))
    return None if lower is None else lower - body.get(CONSTANT, ZERO), without_constant(body), None


def _slots(cone: Cone, program: ConicProgram) -> list[Form]:
    """Adds the cone, and gives the multipliers of its entries."""
    if cone.is_matrix:
        start = program.add_block([cone.entries[triangle(i) : triangle(i + 1)] for i in range(cone.order)])
        return [{start + k: ONE} for k in range(len(cone.entries))]
    bound, *rest = cone.entries
    slots = program.add_rotated_cone([(ONE, form) for form in rest], bound, bound)
    return [summed([slots.left, slots.right]), *slots.squares]


def _program(model: Model, bounds: Sequence[tuple[Bound, Bound]], rows: Sequence[_Row], objective: Form) -> Program:
    """The model's own columns and rows come first."""
    width = len(bounds)
    return Program(
        column_names=distinct_names([*model.names, *(f"auxiliary{j}" for j in range(len(model.names), width))]),
        row_names=distinct_names(
            [*(row.name for row in model.rows), *(f"auxiliary{i}" for i in range(len(model.rows), len(rows)))]
        ),
        cost=[objective.get(j, ZERO) for j in range(width)],
        matrix=SparseMatrix([form for _, form, _ in rows], width),
        row_lower=[lower for lower, _, _ in rows],
        row_upper=[upper for _, _, upper in rows],
        lower=[lower for lower, _ in bounds],
        upper=[upper for _, upper in bounds],
        constant=objective.get(CONSTANT, ZERO),
        maximize=model.maximize,
        notes=model.notes,
    )


def outline(model: Model) -> Program:
    """The model's columns and rows without their terms: enough to place another solver's values by name."""
    rows = [(lower, {j: a for j, a in form.items() if j >= 0}, upper) for _, lower, form, upper in model.rows]
    return _program(model, model.bounds, rows, model.objective)


def model_of(program: Program) -> Model:
    rows = [Row(name, *row) for name, row in zip(program.row_names, program.constraints)]
    model = Model(
        list(program.column_names), program.bounds, rows=rows, maximize=program.maximize, notes=[*program.notes]
    )
    model.integers = list(program.integers)
    model.objective = {j: value for j, value in [(CONSTANT, program.constant), *enumerate(program.cost)] if value}
    if program.hessian:
        halves = [{j: value / 2 for j, value in row.items()} for row in program.hessian.rows]
        model.objective |= model.term(Quadratic([{j: ONE} for j in range(len(halves))], halves), "the Hessian")
    return model


def with_quadratic_rows(
    program: Program, products: Mapping[str, Mapping[tuple[int, int], fmpq]]
) -> Program | Semidefinite:
    """`products` has, for some of the rows, the coefficient of each product of two columns."""
    model = model_of(program)
    for k, row in enumerate(model.rows):
        if own := {pair: value for pair, value in products.get(row.name, {}).items() if value}:
            place = {j: k for k, j in enumerate(sorted({j for pair in own for j in pair}))}
            matrix: list[Form] = [{} for _ in place]
            for (i, j), value in own.items():
                matrix[place[i]][place[j]] = matrix[place[j]][place[i]] = value if i == j else value / 2
            term = model.term(Quadratic([{j: ONE} for j in place], matrix), "a product of columns")
            model.rows[k] = row._replace(form=row.form | term)
    return lowered(model)


def region_of(model: Model) -> Region:
    """The model's feasible set, with its own columns first."""
    epigraphs = Epigraphs(model)
    program = epigraphs.program
    own_rows = [_row(row, epigraphs) for row in model.rows]
    for cone in model.cones:
        _slots(cone, program)
    epigraphs.finish()
    bounds = [(lower, {j: ONE}, upper) for j, (lower, upper) in enumerate(program.bounds)]
    entries = iter(program.entries)
    blocks = [[list(islice(entries, i + 1)) for i in range(order)] for order in program.orders]
    return Region(len(program.bounds), [*own_rows, *program.rows, *bounds], blocks)


def lowered(model: Model, labels: Labels | None = None) -> Program | Semidefinite:
    epigraphs = Epigraphs(model)
    program = epigraphs.program
    own_rows = [_row(row, epigraphs) for row in model.rows] if model.terms else [row[1:] for row in model.rows]
    slots = [slot for cone in model.cones for slot in _slots(cone, program)]
    cost, squares = epigraphs.split(negated(model.objective) if model.maximize else model.objective, "the objective")
    epigraphs.finish()
    program.rows[:0] = own_rows
    if program.orders and model.integers:
        raise refusal_of_integers("conic", [model.names[j] for j in model.integers])
    if program.orders:
        problem = embedded(model, program, epigraphs.with_bounded(cost, squares, "the objective"), slots)
        return replace(problem, origin=replace(problem.origin, labels=labels))
    affine, hessian = quadratics.as_hessian(squares, program) if squares else ({}, None)
    cost = summed([cost, affine])
    if model.maximize:
        cost, hessian = negated(cost), hessian and SparseMatrix(list(map(negated, hessian.rows)), hessian.width)
    is_plain = (len(program.bounds), len(program.rows)) == (len(model.names), len(model.rows))
    origin = Origin(labels, None if is_plain else model)
    linear = _program(model, program.bounds, program.rows, cost)
    return replace(linear, hessian=hessian, origin=origin).with_integers(model.integers)
