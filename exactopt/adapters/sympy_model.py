"""Programs from SymPy expressions."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import sympy
from flint import fmpq

from exactopt.formats.arrays import ArrayReader, is_sequence
from exactopt.model.errors import InputError, quoted
from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import ZERO, Bound, SparseRow, exact
from exactopt.model.program import Program


class Quadratic(NamedTuple):
    """constant + linear·x + ½ xᵀ hessian x."""

    constant: fmpq
    linear: SparseRow
    hessian: list[SparseRow]


def expression_of(value: Any) -> Any:
    """With floats as the decimals they print. Text is refused: SymPy would run it as code."""
    try:
        expression = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        raise InputError(f"expected a SymPy expression, not {quoted(value)}") from None
    decimals = {number: exact(number) for number in expression.atoms(sympy.Float)}
    return expression.xreplace({number: sympy.Rational(int(v.p), int(v.q)) for number, v in decimals.items()})


def one_or_many(value: Any) -> list[Any]:
    return [] if value is None else list(value) if is_sequence(value) else [value]


def symbols_of(expressions: Iterable[Any], given: Sequence[Any] | None) -> list[Any]:
    # An element such as X[0] is one variable; SymPy would also list its base and its index.
    found: set[Any] = set()
    for expression in expressions:
        elements = expression.atoms(sympy.Indexed)
        stand_ins = {element: sympy.Dummy() for element in elements}
        found |= elements | (expression.xreplace(stand_ins).free_symbols - set(stand_ins.values()))
    symbols = sorted(found, key=str) if given is None else one_or_many(given)
    if missing := found - set(symbols):
        raise InputError(f"the symbol {quoted(min(map(str, missing)))} is not among the variables")
    if len(set(map(str, symbols))) < len(symbols):
        raise InputError("two variables have the same name")
    return symbols


def quadratic_of(expression: Any, symbols: Sequence[Any]) -> Quadratic:
    place, reader = {symbol: j for j, symbol in enumerate(symbols)}, ArrayReader("decimal")
    constant, linear, hessian = ZERO, {}, [SparseRow() for _ in symbols]
    for term, coefficient in sympy.expand(expression).as_coefficients_dict().items():
        value, powers = reader.number(coefficient, "a coefficient"), {} if term == 1 else term.as_powers_dict()
        if not all(base in place and power in (1, 2) for base, power in powers.items()) or sum(powers.values()) > 2:
            raise InputError(f"{quoted(term)} is not a polynomial of degree at most 2 with rational coefficients")
        match [place[base] for base, power in powers.items() for _ in range(power)]:
            case []:
                constant = value
            case [j]:
                linear[j] = value
            case [i, j]:
                hessian[i][j] = hessian[j][i] = 2 * value if i == j else value
    return Quadratic(constant, linear, hessian)


def _row(relation: Any, symbols: Sequence[Any]) -> tuple[Bound, SparseRow, Bound]:
    if relation in (sympy.true, sympy.false):
        return None, {}, fmpq(0 if relation else -1)
    if getattr(relation, "rel_op", None) not in ("<=", ">=", "=="):
        raise InputError(f"a constraint must use <=, >= or sympy.Eq, not {quoted(relation)}")
    constant, linear, hessian = quadratic_of(relation.lhs - relation.rhs, symbols)
    if any(hessian):
        raise InputError(f"quadratic rows are not supported: {quoted(relation)}")
    return None if relation.rel_op == "<=" else -constant, linear, None if relation.rel_op == ">=" else -constant


def program_from_sympy(objective: Any, constraints: Any, maximize: bool, variables: Sequence[Any] | None) -> Program:
    named = (
        constraints
        if isinstance(constraints, dict)
        else {f"r{i}": row for i, row in enumerate(one_or_many(constraints))}
    )
    if any(isinstance(relation, bool) for relation in named.values()):
        raise InputError("a constraint is a Python bool: write sympy.Eq(a, b) in place of a == b")
    objective, relations = expression_of(objective), list(map(expression_of, named.values()))
    symbols = symbols_of([objective, *relations], variables)
    constant, linear, hessian = quadratic_of(objective, symbols)
    for symbol in symbols:
        if symbol.is_integer or symbol.is_nonzero:
            raise InputError(f"{quoted(symbol)} is declared integer or strictly signed; use nonnegative=True")
    # SymPy turns x >= 0 into True for a nonnegative symbol, so the assumption has to stand in for it.
    bounds = [(ZERO if s.is_nonnegative else None, ZERO if s.is_nonpositive else None) for s in symbols]
    program = Program.unnamed(
        [linear.get(j, ZERO) for j in range(len(symbols))], [_row(r, symbols) for r in relations], bounds
    )
    return replace(
        program.renamed(list(map(str, symbols)), list(map(str, named))),
        constant=constant,
        maximize=maximize,
        hessian=SparseMatrix(hessian, len(symbols)) if any(hessian) else None,
    )
