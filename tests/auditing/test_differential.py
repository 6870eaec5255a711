"""Random models through other programs' writers and solvers: we read the same problem, and pass their answers."""

import random
from dataclasses import dataclass
from fractions import Fraction

import highspy
import pulp
import pytest

import exactopt
from programs import make_program
from support import plain, run_peer

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
seeds = pytest.mark.parametrize("seed", range(25))


@dataclass
class Model:
    cost: list
    rows: list
    bounds: list
    maximize: bool

    def program(self):
        return make_program(self.cost, self.rows, self.bounds, self.maximize)


def random_model(seed, ranges=True, maximize=None):
    """Built around a point, so that most are feasible. Every column has a cost, and every row an entry."""
    generator = random.Random(seed)

    def number():
        return Fraction(generator.choice([-1, 1]) * generator.randint(1, 99), generator.choice([1, 4, 10]))

    def around(value, kinds):
        lower, upper = value - abs(number()), value + abs(number())
        return generator.choice([(lower, None), (None, upper), (value, value), *[(lower, upper)] * kinds])

    point = [number() for _ in range(generator.randint(2, 6))]
    bounds = [generator.choice([around(value, 6)] * 5 + [(None, None), (0, None)]) for value in point]
    rows = []
    for _ in range(generator.randint(1, 5)):
        row = [number() if j == 0 or generator.random() < 0.7 else 0 for j in range(len(point))]
        lower, upper = around(sum(a * x for a, x in zip(row, point)), 2 * ranges)
        rows.append((lower, row, upper))
    return Model([number() for _ in point], rows, bounds, generator.random() < 0.5 if maximize is None else maximize)


def meaning(program):
    """The sense, costs and half-spaces by column name, with a writer's range columns and order undone."""
    own = sorted((name, j) for j, name in enumerate(program.column_names) if name.startswith("x"))
    bounds, halves = [plain(pair) for pair in program.bounds], set()
    for lower, row, upper in program.constraints:
        lower, upper = plain([lower, upper])
        for j in row.keys() - {j for _, j in own}:
            ends = [-plain([row[j]])[0] * end for end in bounds[j]]
            lower, upper = lower + min(ends), upper + max(ends)
        entries = tuple((name, *plain([row[j]])) for name, j in own if j in row)
        # A writer works out a range's width in floats.
        halves |= {(entries, k, round(side, 6)) for k, side in enumerate([lower, upper]) if side is not None}
    return program.maximize, [(name, *plain([program.cost[j]]), bounds[j]) for name, j in own], halves


def assert_reads_as(path, program):
    # HiGHS prints 6.4 as 6.4000000000000004.
    assert meaning(exactopt.read(path, floats="simplest")) == meaning(program), path.read_text()


def assert_passes(problem, solution):
    report = exactopt.audit(problem, solution)
    assert report.passed, f"{report}\n{solution.read_text()}"


def in_highs(model):
    highs, inf = highspy.Highs(), highspy.kHighsInf
    highs.silent()

    def sides(lower, upper):
        return -inf if lower is None else float(lower), inf if upper is None else float(upper)

    for j, (cost, pair) in enumerate(zip(model.cost, model.bounds)):
        highs.addCol(float(cost), *sides(*pair), 0, [], [])
        highs.passColName(j, f"x{j}")
    for i, (lower, row, upper) in enumerate(model.rows):
        columns = [j for j, value in enumerate(row) if value]
        highs.addRow(*sides(lower, upper), len(columns), columns, [float(row[j]) for j in columns])
        highs.passRowName(i, f"row{i}")
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize if model.maximize else highspy.ObjSense.kMinimize)
    return highs


@seeds
def test_highs(tmp_path, seed):
    model = random_model(seed)
    highs, files = in_highs(model), [tmp_path / "a.mps", tmp_path / "a.lp"]
    assert meaning(exactopt.as_problem(highs)) == meaning(model.program())
    for path in files:
        highs.writeModel(str(path))
        assert_reads_as(path, model.program())
    highs.run()
    assert exactopt.audit(highs).passed
    for style, problems in {0: files, 1: files, 2: files[:1], 4: files}.items():
        highs.writeSolution(str(tmp_path / "a.sol"), style)
        for problem in problems:
            assert_passes(problem, tmp_path / "a.sol")
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        highs.writeBasis(str(tmp_path / "a.bas"))
        assert_passes(files[0], tmp_path / "a.bas")


@seeds
def test_pulp(tmp_path, seed):
    model = random_model(seed, ranges=False)
    built = pulp.LpProblem("p", pulp.LpMaximize if model.maximize else pulp.LpMinimize)
    sides = [[None if side is None else float(side) for side in pair] for pair in model.bounds]
    x = [built.add_variable(f"x{j}", *pair) for j, pair in enumerate(sides)]
    built += pulp.lpDot(list(map(float, model.cost)), x)
    for lower, row, upper in model.rows:
        total = pulp.lpSum(float(a) * variable for a, variable in zip(row, x) if a)
        built += (
            total == float(lower)
            if lower == upper
            else total <= float(upper)
            if lower is None
            else total >= float(lower)
        )
    assert meaning(exactopt.as_problem(built)) == meaning(model.program())
    built.writeLP(str(tmp_path / "a.lp"))
    built.writeMPS(str(tmp_path / "a.mps"), with_objsense=True)
    for name in ("a.lp", "a.mps"):
        assert_reads_as(tmp_path / name, model.program())
    run_peer("cbc", "quit")
    for solver in (pulp.COIN_CMD(msg=False), pulp.HiGHS(msg=False)):
        report = exactopt.audit(built, built.solve(solver))
        # CBC calls some unbounded problems infeasible, and that is wrong.
        is_mistaken = solver.name == "COIN_CMD" and (report.claimed_status, report.status) == (
            "infeasible",
            "unbounded",
        )
        assert report.passed != is_mistaken, str(report)


@seeds
def test_glpsol(tmp_path, seed):
    model, source = random_model(seed, maximize=False), tmp_path / "source.mps"
    in_highs(model).writeModel(str(source))
    for written, read in (("--wlp", "--lp"), ("--wmps", "--mps"), ("--wfreemps", "--freemps")):
        path = tmp_path / written.strip("-")
        run_peer("glpsol", "--freemps", source, "--check", written, path)
        assert_reads_as(path, model.program())
        for method in ("--nopresol", "--exact"):
            run_peer("glpsol", read, path, method, "-w", tmp_path / "a.sol")
            assert_passes(path, tmp_path / "a.sol")


@seeds
def test_cbc(tmp_path, seed):
    model, source = random_model(seed, maximize=False), tmp_path / "source.mps"
    in_highs(model).writeModel(str(source))
    for suffix in ("lp", "mps"):
        run_peer("cbc", source, "-presolve", "off", "-export", tmp_path / f"a.{suffix}")
        [path] = tmp_path.glob(f"a.{suffix}*")  # Some builds gzip what they write.
        assert meaning(exactopt.read(path)) == meaning(model.program())
    for printing in ("normal", "all"):
        run_peer(
            "cbc",
            source,
            "solve",
            "printingOptions",
            printing,
            "solution",
            tmp_path / "b.sol",
            "basisO",
            tmp_path / "b.bas",
        )
        assert_passes(source, tmp_path / "b.sol")
    if (tmp_path / "b.sol").read_text().startswith("Optimal"):
        assert_passes(source, tmp_path / "b.bas")


@seeds
def test_lp_solve(tmp_path, seed):
    model, source = random_model(seed, maximize=False), tmp_path / "source.mps"
    in_highs(model).writeModel(str(source))
    for written, name in (("-wlp", "a.lp"), ("-wmps", "a.mps"), ("-wfmps", "b.mps")):
        run_peer("lp_solve", "-fmps", source, "-parse_only", written, tmp_path / name)
        assert_reads_as(tmp_path / name, model.program())
