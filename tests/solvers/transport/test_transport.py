import csv
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import exactopt
from exactopt.solvers import cycling
from exactopt.solvers.transport import closed, driver, network_hint
from support import EXAMPLES, accepted_claim, cli_json, document, mutated, rejection, run_cli

PLAN = EXAMPLES / "plan.csv"


@st.composite
def tables(draw, most=4):
    height, width = draw(st.integers(1, most)), draw(st.integers(1, most))
    amounts = st.sampled_from([0, 1, 1, 1, 2, 3, Fraction(1, 2)])
    supply, demand = (draw(st.lists(amounts, min_size=n, max_size=n)) for n in (height, width))
    if draw(st.booleans()):
        (demand if sum(supply) > sum(demand) else supply)[-1] += abs(sum(supply) - sum(demand))
    costs = st.sampled_from([None, None, 0, 1, 1, 2, 5, -3, Fraction(1, 3), 10**32, 1 + Fraction(1, 10**30), "1e-3"])
    return (
        supply,
        demand,
        draw(st.lists(st.lists(costs, min_size=width, max_size=width), min_size=height, max_size=height)),
    )


def by_lp(supply, demand, cost):
    cells = [(i, j) for i in range(len(supply)) for j in range(len(demand))]
    rows = [[int(cell[side] == k) for cell in cells] for side, a in enumerate((supply, demand)) for k in range(len(a))]
    result = exactopt.linprog(
        [cost[i][j] or 0 for i, j in cells],
        rows,
        [*supply, *demand],
        [[1] * len(cells)],
        [min(sum(supply), sum(demand))],
        [(0, 0 if cost[i][j] is None else None) for i, j in cells],
        method="simplex",
    )
    return result.status, result.objective


@pytest.mark.parametrize(("start", "cost"), list(zip(driver.STARTS, [478, 419, 439, 394])))
def test_the_starting_plans_of_the_text(start, cost):
    result = exactopt.solve(PLAN, "potentials", start=start, trace=True)
    assert (result.trace[0]["objective"], result.objective) == (cost, 374)


def test_the_worked_run():
    result = exactopt.solve(PLAN, "potentials", start="northwest", trace=True)
    assert [step["objective"] for step in result.trace] == [478, 450, 394, 374]
    assert result.trace[0]["delta"] == [[0, 0, 3, 8], [0, 0, 0, -3], [-1, -4, 0, 0]]
    assert result.trace[0]["cycle"] == [[2, 1], [2, 2], [1, 2], [1, 1]]
    assert (result.u, result.v) == ([0, 2, 4], [2, -2, 2, 0])
    assert result.x == [[10, 0, 0, 0], [25, 0, 42, 13], [5, 15, 0, 0]]


@given(tables(), st.sampled_from([None, *driver.STARTS]), st.booleans())
def test_agreement_with_the_lp_solver(table, start, bland):
    with pytest.MonkeyPatch.context() as patch:
        if bland:
            patch.setattr(cycling.CycleGuard, "use_bland", property(lambda _: True, lambda *_: None), raising=False)
        result = exactopt.solve_transport(*table, start=start)
    assert (result.status, result.objective) == by_lp(*table)
    document(result)


@given(tables(6), st.sampled_from(["honest", "wrong", "nan"]))
def test_any_hint_gives_the_same_answer(table, hint):
    def lie(closed, costs):
        plan, reduced = np.random.default_rng(0).random((2, len(costs)))
        carrying, ends = (closed.grid.ends(np.flatnonzero(plan > least)) for least in (0.7, -1))
        return network_hint.FloatPlan(carrying, ends, reduced * (np.nan if hint == "nan" else 1))

    expected = exactopt.solve_transport(*table)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(driver, "_FEWEST_CELLS_FOR_A_HINT", 0)
        if hint != "honest":
            patch.setattr(network_hint, "float_solution", lie)
        result = exactopt.solve_transport(*table)
    assert (result.status, result.objective, result.verified) == (expected.status, expected.objective, True)


@settings(max_examples=400)
@given(tables(7), st.sampled_from([None, "hint", *driver.STARTS]))
def test_a_list_of_routes_gives_the_answer_of_the_whole_table(table, start):
    expected = exactopt.solve_transport(*table)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(closed, "_SMALL_TABLE", 0)
        patch.setattr(closed, "_CELLS_FOR_A_ROUTE", 0)
        if start == "hint":
            patch.setattr(driver, "_FEWEST_CELLS_FOR_A_HINT", 0)
        result = exactopt.solve_transport(*table, start=None if start == "hint" else start)
    assert (result.status, result.objective, result.verified) == (expected.status, expected.objective, True)


def ring(size):
    """Each source reaches its own destination for 3, the next for nothing, and the one after for 1."""
    rows = np.repeat(np.arange(size), 3)
    return scipy.sparse.coo_array((np.tile([3, 0, 1], size), (rows, (rows + np.tile([0, 1, 2], size)) % size)))


def test_a_vast_sparse_table_costs_only_its_routes():
    size = 6000
    result = exactopt.solve_transport([2] * size, [2] * size, ring(size))
    assert result.objective == 0 and result.plan == {(i, (i + 1) % size): 2 for i in range(size)}
    assert len(result.x) == size and result.x[-1] == [2] + [0] * (size - 1)
    assert len(pickle.dumps(result)) < 500 * size
    assert exactopt.solve_transport([2] * size, [7, 0, 0] + [1] * (size - 3), ring(size)).status == "infeasible"


def test_a_vast_list_of_routes_is_read_and_its_plan_is_a_list(capsys, tmp_path, monkeypatch):
    monkeypatch.setenv("EXACTOPT_MAX_ENTRIES", "8")
    routes = ["a,p,1,2,2", "b,q,1,3,3", "c,r,5,1,1", "c,q,1,1,3"]
    (tmp_path / "a.csv").write_text("\n".join(["from,to,cost,supply,demand", *routes]))
    assert cli_json(capsys, "solve", tmp_path / "a.csv", "--plan", tmp_path / "p.csv")["objective"] == "10"
    assert (tmp_path / "p.csv").read_text("utf-8-sig").split() == [
        "source,destination,amount",
        "a,p,2",
        "b,q,3",
        "c,r,1",
    ]
    assert cli_json(capsys, "audit", tmp_path / "a.csv", tmp_path / "p.csv")["verdict"] == "exact"


@pytest.mark.parametrize(
    "plan",
    [
        "Source,Destination,Amount\na,p,2\nb,q,3",
        "quantity;to;from\n2;p;a\n3,0;q;b",
        "Plan for May\n\nfrom,to,shipped,note,\na,p,2,by rail,\nb,q,3,,",
    ],
)
def test_a_listed_plan_is_read_by_its_headings(plan, capsys, tmp_path):
    (tmp_path / "a.csv").write_text("from,to,cost,supply,demand\na,p,1,2,2\nb,q,1,3,3\na,q,4,,")
    (tmp_path / "p.csv").write_text(plan)
    assert cli_json(capsys, "audit", tmp_path / "a.csv", tmp_path / "p.csv")["verdict"] == "exact"


@pytest.mark.parametrize(("line", "cause"), [("a,p,2,5", "no heading"), ("Total,,5", "needs a source and a dest")])
def test_a_listed_plan_skips_no_cell(line, cause, tmp_path):
    (tmp_path / "p.csv").write_text(f"source,destination,amount\n{line}")
    (tmp_path / "a.csv").write_text("from,to,cost,supply,demand\na,p,1,2,2")
    with pytest.raises(exactopt.InputError, match=cause):
        exactopt.audit(exactopt.read(tmp_path / "a.csv"), tmp_path / "p.csv")


@pytest.mark.parametrize("kind", ["tiny differences", "huge and small", "beyond floats", "assignment"])
def test_planted_optimum_in_a_table_large_enough_for_the_hint(kind):
    size, rng = 150, np.random.default_rng(0)
    noise, best = rng.integers(1, 50, (size, size)).astype(object), rng.permutation(size)
    noise[range(size), best] = 0
    cost = {
        "tiny differences": 1 + noise * Fraction(1, 10**30),
        "huge and small": np.where(noise > 10, 10**32, (1 + noise) * Fraction(1, 1000)),
        "beyond floats": np.where(noise > 10, 10**400, noise * Fraction(1, 10**400)),
        "assignment": noise.astype(int),
    }[kind]
    assert exactopt.solve_transport([1] * size, [1] * size, cost).plan == dict.fromkeys(enumerate(best), 1)


@pytest.mark.parametrize("floats", ["decimal", "binary"])
@pytest.mark.parametrize(
    "row", [[0.1, 2.25], [1 / 3, 1e-9], [1e32, 1e-3], [3.0, 1e23], [1e-200, np.inf], [np.inf, 7.5]]
)
def test_the_fast_path_for_arrays_reads_the_same_numbers(floats, row):
    table = [row, row[::-1]]
    fast, slow = (exactopt.solve_transport([1, 3], [2, 2], c, floats=floats) for c in (np.array(table), table))
    assert (fast.status, fast.objective) == (slow.status, slow.objective)


@settings(max_examples=300)
@given(tables(3), st.data())
def test_a_mutated_certificate_is_rejected_or_still_true(table, data):
    changed = mutated(document(exactopt.solve_transport(*table)), data)
    if claim := accepted_claim(changed):
        problem, cost = changed["problem"], []
        for row in problem["cost"]:
            values = row.get("values", row)
            given = dict(zip(row.get("indices", range(99)), values["numerators"] if values else []))
            scale = Fraction(values["denominator"]) if given else 1
            cost.append([Fraction(given[j]) / scale if j in given else None for j in range(len(problem["demand"]))])
        supply, demand = (list(map(Fraction, problem[key])) for key in ("supply", "demand"))
        assert (claim["status"], claim["objective"]) == by_lp(supply, demand, cost)


def test_a_set_on_the_side_with_some_to_spare_proves_nothing():
    certificate = document(exactopt.solve_transport([1, 5], [1], [[1], [None]]))
    certificate["claim"] = {"status": "infeasible", "objective": None, "lower": None, "upper": None}
    assert "need not be served" in rejection(certificate | {"proof": {"sources": [1]}})


def test_positive_potentials_on_the_side_with_some_to_spare_are_rejected():
    certificate = document(exactopt.solve_transport([1, 1], [1], [[1], [2]]))
    certificate["proof"] = {"plan": certificate["proof"]["plan"][::-1], "potentials": {"u": [0, 1], "v": [1]}}
    assert "must be <= 0" in rejection(certificate)


def test_infeasibility_is_explained_on_either_side():
    blocked = exactopt.solve_transport([1, 9], [2, 3], [[1, 1], [None, 1]])
    assert blocked.explanation == "'B1' must receive 2, but can be reached only from 'A1', where the supply is 1"
    mirror = exactopt.solve_transport([2, 3], [1, 9], [[1, None], [1, 1]])
    assert mirror.explanation == "'A1' must ship 2, but can reach only 'B1', where the demand is 1"


def test_a_rounding_error_in_the_marginals_gets_a_note_and_can_be_normalised():
    arguments = ([1 / 3] * 3, [0.5, 0.5], [[0, 1], [1, 0], [1, 1]])
    assert "rounding error" in exactopt.solve_transport(*arguments, floats="decimal").notes[0]
    normalised = exactopt.solve_transport(*arguments, normalize=True, floats="decimal")
    assert (normalised.objective, normalised.notes, normalised.left_over) == (Fraction(1, 3), [], {})
    assert exactopt.solve_transport([], [], arguments[2]).objective == Fraction(1, 3)


@given(tables())
def test_a_limit_leaves_a_true_bound(table):
    bounded, solved = exactopt.solve_transport(*table, time_limit=0), exactopt.solve_transport(*table)
    assert bounded.status == "enclosed" and (solved.objective is None or bounded.lower <= solved.objective)


def test_bad_arrays_are_named():
    with pytest.raises(exactopt.InputError, match=r"cost\[0, 1\] is NaN"):
        exactopt.solve_transport([1], [1, 1], np.array([[1, np.nan]]))
    with pytest.raises(exactopt.InputError, match=r"demand\[1\] is negative"):
        exactopt.solve_transport([1], [1, -1], [[1, 1]])


def test_the_command_prints_and_writes_the_plan(capsys, tmp_path):
    (tmp_path / "a.csv").write_text(",=1+1,007,supply\nŁódź,1,2,4.5\ndemand,1.25,3\n", "utf-8")
    code, out, _ = run_cli(capsys, "solve", tmp_path / "a.csv", "--plan", tmp_path / "out.csv", "--trace")
    assert code == 0 and "Δ" in out and "supply left over:\n  Łódź  1/4" in out
    written = list(csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert written == [["", "'=1+1", "'007", "supply"], ["Łódź", "1.25", "3", "4.5"], ["demand", "1.25", "3", ""]]
    solved = cli_json(capsys, "solve", tmp_path / "a.csv", "--certificate", tmp_path / "c.json")
    assert solved["plan"] == {"Łódź": {"=1+1": "5/4", "007": "3"}}
    assert cli_json(capsys, "check", tmp_path / "c.json", "--problem", tmp_path / "a.csv")["verified"]
    assert not cli_json(capsys, "check", tmp_path / "c.json", "--problem", PLAN, code=1)["verified"]


def test_a_small_table_does_not_import_pot():
    code = f"import exactopt, sys; exactopt.solve({str(PLAN)!r}); sys.exit('ot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
