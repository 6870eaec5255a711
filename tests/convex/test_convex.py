import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactopt
from exactopt import convex
from programs import (
    SMALL,
    brute_force,
    dense_constraints,
    dot,
    is_feasible,
    make_program,
    program_in,
    small_programs,
    solve_square,
)
from support import (
    EXAMPLES,
    accepted_claim,
    bare_checker,
    cli_json,
    document,
    mutated,
    plain,
    public_cases,
    rejection,
    run_cli,
)


def vectors(size):
    return st.lists(SMALL, min_size=size, max_size=size)


@st.composite
def systems(draw, width=None):
    matrix = draw(st.lists(vectors(width or draw(st.integers(1, 3))), min_size=1, max_size=4))
    return matrix, draw(vectors(len(matrix)))


def solvable(rows, bounds):
    return brute_force(make_program([0] * len(bounds), rows, bounds))[0] == "optimal"


@given(systems(), st.sampled_from(["farkas", "fan", "gale"]))
def test_exactly_one_side_of_each_alternative_holds(system, name):
    (A, b), result = system, getattr(convex, name)(*system)
    columns, lower = list(zip(*A)), None if name == "fan" else 0
    primal = make_program(
        [0] * len(columns),
        [(s if name == "farkas" else None, a, s) for a, s in zip(A, b)],
        [(lower, None)] * len(columns),
    )
    sides = {"farkas": (None, 0), "fan": (0, 0), "gale": (0, None)}[name]
    other = [(sides[0], column, sides[1]) for column in columns] + [(1, b, None) if name == "farkas" else (None, b, -1)]
    other = make_program([0] * len(b), other, [(None if name == "farkas" else 0, None)] * len(b))
    assert (result.status == "feasible") == (exactopt.solve(other, "simplex").status == "infeasible")
    if result.status == "feasible":
        assert is_feasible(primal, result.x)
    else:
        assert is_feasible(other, [y / abs(dot(result.y, b)) for y in result.y])
    document(result)


def is_irreducible_conflict(program, conflict):
    names = [*(("rows", name) for name in program.row_names), *(("bounds", name) for name in program.column_names)]
    chosen = [row for (kind, name), row in zip(names, dense_constraints(program)) if name in conflict[kind]]
    free = [(None, None)] * len(program.cost)
    return not solvable(chosen, free) and all(solvable(chosen[:k] + chosen[k + 1 :], free) for k in range(len(chosen)))


@given(small_programs(3, 5))
def test_conflicts_are_irreducible(program):
    result = convex.explain(program)
    assert result.status == brute_force(program)[0]
    assert (
        result.conflict is None if result.status != "infeasible" else is_irreducible_conflict(program, result.conflict)
    )


def test_a_reducible_conflict_is_rejected():
    certificate = document(convex.explain({"c": [0], "A_ub": [[1], [1]], "b_ub": [-1, -2]}))
    certificate["proof"] = {"multipliers": [-1, -1], "rank": {"modulus": 7, "pivots": [[0, 0]]}}
    assert "not invertible" in rejection(certificate)


def test_explain_writes_a_short_proof(capsys, tmp_path):
    _, out, _ = run_cli(capsys, "explain", EXAMPLES / "overbooked.lp")
    assert "row staff: -day - night ≥ -40" in out and "row orders + 2 × row staff + bound weekend gives 0 ≥ 8" in out
    answer = cli_json(capsys, "explain", EXAMPLES / "overbooked.lp", "--certificate", tmp_path / "c.json")
    assert (
        answer["conflict"]
        == bare_checker(tmp_path / "c.json")["conflict"]
        == {"rows": ["orders", "staff"], "bounds": ["weekend"]}
    )
    assert convex.explain({"c": [0, 0], "bounds": [(0, 1), (2, 1)]}).conflict == {"rows": [], "bounds": ["x1"]}


@pytest.mark.parametrize(("path", "row"), public_cases("netlib-infeasible"))
def test_every_public_infeasible_file_gets_a_checked_conflict(path, row):
    assert document(convex.explain(path))["claim"]["conflict"]["rows"]


def is_vertex(program, x):
    tight = [row for lower, row, upper in dense_constraints(program) if dot(row, x) in (lower, upper)]
    equations = [row for lower, row, upper in dense_constraints(program) if lower is not None and lower == upper]
    redundant = len(equations) - sympy.Matrix(equations).rank()
    return sympy.Matrix(tight).rank() == len(x), len(tight) - redundant > len(x)


def vertex_values(program):
    """The objective to minimise, without its constant, at every vertex."""
    constraints = dense_constraints(program)
    for chosen in combinations(constraints, len(program.cost)):
        for sides in product(*({lower, upper} - {None} for lower, _, upper in chosen)):
            if (x := solve_square([row for _, row, _ in chosen], sides)) is not None and is_feasible(program, x):
                yield program.sign * dot(plain(program.cost), x)


@st.composite
def feasible_points(draw):
    program = draw(small_programs())
    first, second = (exactopt.solve(replace(program, maximize=sense), "simplex") for sense in (False, True))
    assume(first.x is not None)
    share = draw(st.sampled_from([0, 0, Fraction(1, 3)]))
    return program, [a + share * (b + d - a) for a, b, d in zip(first.x, second.x, second.ray or [0] * 9)]


@given(feasible_points())
def test_extreme_points_and_the_move_to_one(case):
    program, x = case
    result, (extreme, degenerate) = convex.extreme_point(program, x), is_vertex(program, x)
    assert result.status == ("extreme" if extreme else "not_extreme")
    if extreme:
        assert result.degenerate == degenerate
    else:
        assert all(is_feasible(program, [a + sign * d for a, d in zip(x, result.direction)]) for sign in (1, -1))
    moved = convex.to_vertex(program, x)
    document(moved)
    if moved.status == "vertex":
        assert (
            is_vertex(program, moved.x)[0]
            and program.sign * (dot(plain(program.cost), moved.x) - dot(plain(program.cost), x)) <= 0
        )
    elif moved.status == "unbounded":
        assert brute_force(program)[0] == "unbounded"
        assert min(vertex_values(program)) > program.sign * dot(plain(program.cost), x)
    else:
        assert sympy.Matrix([a for lo, a, up in dense_constraints(program) if (lo, up) != (None, None)]).rank() < len(x)


@pytest.mark.parametrize("seed", range(40))
def test_a_vertex_that_is_no_worse_is_found_in_an_unbounded_program(seed):
    rng = random.Random(seed)
    x, matrix = [rng.randint(1, 3) for _ in range(3)], [[rng.randint(-4, 3) for _ in range(3)] for _ in range(4)]
    rows = [(None, row, dot(row, x) + rng.randint(1, 9)) for row in matrix]
    program = make_program([rng.randint(-3, 1) for _ in x], rows, [(0, None)] * 3)
    is_possible = min(vertex_values(program)) <= dot(plain(program.cost), x)
    assert convex.to_vertex(program, x).status == ("vertex" if is_possible else "unbounded")


def test_a_redundant_equation_makes_no_vertex_degenerate():
    rows = [[1, 1, 0, 0], [0, 0, "1/3", "1/3"], [1, 0, 1, 0], [0, "1/2", 0, "1/2"]]
    shipping = {"c": [1, 2, 3, 1], "A_eq": rows, "b_eq": [3, "2/3", 1, 2]}
    result = convex.extreme_point(shipping, [1, 2, 0, 2])
    assert not result.degenerate and "equations" in document(result)["proof"]
    assert convex.extreme_point(shipping | {"b_eq": [3, "2/3", 3, 1]}, [3, 0, 0, 2]).degenerate
    assert not convex.to_vertex(shipping, ["1/2", "5/2", "1/2", "3/2"]).degenerate


def test_an_infeasible_point_is_refused():
    with pytest.raises(exactopt.InputError, match="row labour"):
        convex.extreme_point(EXAMPLES / "workshop.lp", {"chairs": 60})


@given(small_programs(), st.sampled_from(["general", "normal", "canonical"]))
def test_standard_forms_map_back(program, name):
    form, truth = getattr(convex, f"{name}_form")(program), brute_force(program)
    result, standard = form.solve(), exactopt.solve(form.problem, "simplex")
    assert (result.status, result.objective) == truth
    assert all(bounds == (None if name == "general" else 0, None) for bounds in form.problem.bounds)
    if truth[0] == "optimal":
        assert standard.objective == program.sign * truth[1]
        assert all(
            dot(a, standard.x) == b if name == "canonical" else dot(a, standard.x) >= b for a, b in zip(form.A, form.b)
        )
        assert convex.duality_gap(program, form.point_back(standard.x), form.multipliers_back(standard.y)).gap == 0


@given(small_programs())
def test_the_dual_and_its_dual_have_the_same_value(program):
    (status, value), dual = brute_force(program), convex.dual(program)
    first, second = exactopt.solve(dual, "simplex"), exactopt.solve(convex.dual(dual), "simplex")
    assert (second.status, second.objective, first.objective) == (status, value, value)
    assert status != "unbounded" or first.status == "infeasible"


@pytest.mark.parametrize("name", ["dual.lp", "dual.mps.gz"])
def test_the_dual_as_a_file(capsys, tmp_path, name):
    source = (
        "max 1/3 x + 2 y - z + 4\nst\n 1st: -1 <= x - y <= 2\n end: x + y + z = 3.5\nbounds\n y <= 2\n z >= -1\nend"
    )
    (tmp_path / "a.lp").write_text(source)
    assert run_cli(capsys, "dual", tmp_path / "a.lp", "--out", tmp_path / name)[0] == 0
    assert exactopt.solve(tmp_path / name).objective == exactopt.solve(tmp_path / "a.lp").objective == Fraction(59, 6)


def test_duality_gap_and_minimax():
    problem = {"c": [-1, -1], "A_ub": [[1, 2]], "b_ub": [4]}
    assert convex.duality_gap(problem, [1, 1], ["-3/2"]).gap == 4
    with pytest.raises(exactopt.InputError, match="not feasible for the dual"):
        convex.duality_gap(problem, [1, 1], ["-1/2"])
    game = convex.minimax([[3, -1], [-2, 1]], [0, 0], A_eq=[[1, 1]], b_eq=[1])
    assert (game.objective, game.x, game.weights) == (
        Fraction(1, 7),
        [Fraction(2, 7), Fraction(5, 7)],
        [Fraction(3, 7), Fraction(4, 7)],
    )


clouds = st.lists(vectors(2), min_size=1, max_size=5)


def in_hull(points, x, conic=False):
    rows = [*zip(*points), *([] if conic else [[1] * len(points)])]
    return (
        exactopt.linprog([0] * len(points), A_eq=rows, b_eq=[*x, 1][: len(rows)], method="tableau").status == "optimal"
    )


@given(clouds, vectors(2), st.booleans())
def test_caratheodory(points, x, conic):
    result = convex.caratheodory(points, x, conic=conic)
    if result.status == "inside":
        assert [dot(result.weights, c) for c in zip(*points)] == x and sum(map(bool, result.weights)) <= 3 - conic
    else:
        assert max(dot(result.normal, p) for p in points) <= result.offset < dot(result.normal, x)


@given(clouds)
def test_radon(points):
    result = convex.radon(points)
    if result.status == "partition":
        assert sorted(result.parts[0] + result.parts[1]) == list(range(len(points)))
        assert all(in_hull([points[i] for i in part], result.point) for part in result.parts)
    else:
        assert result.status == "independent" and sympy.Matrix([[*p, 1] for p in points]).rank() == len(points)


@given(st.lists(systems(2), min_size=1, max_size=5))
def test_helly(family):
    result = convex.helly(family)
    if result.status == "feasible":
        assert all(dot(a, result.x) <= side for A, b in family for a, side in zip(A, b))
    else:
        rows = [(None, a, side) for k in result.sets for a, side in zip(*family[k])]
        assert len(result.sets) <= 3 and not solvable(rows, [(None, None)] * 2)


def is_true(problem, claim):
    status, numbers = claim["status"], lambda values: list(map(Fraction, values))
    if problem["type"] == "lp_point":
        program, x = program_in(problem["program"]), numbers(problem["point"])
        return is_feasible(program, x) and is_vertex(program, x)[0] == (status == "extreme")
    if problem["type"] == "hull":
        return in_hull(list(map(numbers, problem["points"])), numbers(problem["target"]), problem["conic"]) == (
            status == "inside"
        )
    if problem["type"] == "points":
        return (sympy.Matrix([[*numbers(p), 1] for p in problem["points"]]).rank() < len(problem["points"])) == (
            status == "partition"
        )
    program = program_in(problem)
    if "conflict" in claim:
        return is_irreducible_conflict(program, claim["conflict"])
    return (brute_force(program)[0] == "infeasible") == (status == "infeasible")


RESULTS = st.one_of(
    systems().map(lambda system: convex.gale(*system)),
    small_programs(2, 4).map(convex.explain).filter(lambda result: result.conflict),
    feasible_points().map(lambda case: convex.extreme_point(*case)),
    st.builds(convex.caratheodory, clouds, vectors(2), conic=st.booleans()),
    clouds.map(convex.radon),
    st.lists(systems(2), min_size=1, max_size=2).map(convex.helly),
)


@settings(max_examples=600)
@given(RESULTS, st.data())
def test_a_mutated_certificate_is_rejected_or_still_true(result, data):
    changed = mutated(document(result), data)
    if claim := accepted_claim(changed):
        assert is_true(changed["problem"], claim)
