"""The type `milp`."""

from fractions import Fraction

from exactcheck.core import enclosures, milp
from exactcheck.core.cases import Combination, Split, Step, Tightening
from exactcheck.core.decoding import lp, values, vectors
from exactcheck.core.decoding.kind import Kind
from exactcheck.core.decoding.values import Json
from exactcheck.core.enclosures import Enclosure
from exactcheck.core.milp import IntegerProgram, Refutation
from exactcheck.verdicts import Facts, Rejected


def read(data: Json) -> IntegerProgram:
    linear = lp.linear_part(values.record(data, "the problem", lp.KEYS | {"integers"}))
    return IntegerProgram(linear, values.indices(data["integers"], "the integers", len(linear.region.columns)))


def _items(data: Json, where: str, count: int) -> list[int]:
    """In any order, and perhaps repeated."""
    found = values.items(data, where)
    if not (values.are_json_integers(found) and min(found, default=0) >= 0 and max(found, default=-1) < count):
        raise Rejected(f"{where} must be indices from 0 to {count - 1}")
    return found


def _combination(data: dict[str, Json], item_count: int) -> Combination:
    items = _items(data["items"], "the items of a combination", item_count)
    return Combination(items, values.integers(data["weights"], "the weights", len(items)))


def _step(data: Json, column_count: int, item_count: int) -> Step:
    if type(data) is dict and "split" in data:
        values.record(data, "a split", {"split", "at"})
        [item] = _items([data["split"]], "the items of splits", item_count)
        return Split(item, values.number(data["at"], "a split"))
    if type(data) is dict and "columns" in data:
        values.record(data, "a tightening", {"items", "weights", "columns", "bounds"})
        columns = values.indices(data["columns"], "the columns of a tightening", column_count)
        bounds = [values.number(entry, "a bound") for entry in values.items(data["bounds"], "the bounds", len(columns))]
        return Tightening(_combination(data, item_count), list(zip(columns, bounds)))
    return _combination(values.record(data, "a step", {"items", "weights"}), item_count)


def refutation(proof: dict[str, Json], program: IntegerProgram) -> Refutation:
    """Each step is decoded when its turn comes, so that a long proof is not held twice."""
    column_count = len(program.linear.region.columns)
    forms = [vectors.sparse(entry, "a form", column_count) for entry in values.items(proof["forms"], "the forms")]
    item_count = program.objective_item + 1 + len(forms)
    steps = (_step(entry, column_count, item_count) for entry in values.items(proof["steps"], "the steps"))
    return Refutation(forms, steps)


def _bounds(program: IntegerProgram, proof: Json) -> Enclosure:
    has_bound = type(proof) is dict and "bound" in proof
    values.record(proof, "the proof", {"bound", "forms", "steps"} if has_bound else set(), optional={"point"})
    x = lp.point(proof["point"], program.linear.region) if "point" in proof else None
    bound: tuple[Fraction, Refutation] | None = None
    if has_bound:
        bound = values.number(proof["bound"], "the bound"), refutation(proof, program)
    return milp.bounds(program, x, bound)


def _infeasible(program: IntegerProgram, proof: Json) -> Facts:
    values.record(proof, "the proof", {"forms", "steps"})
    return milp.infeasible(program, refutation(proof, program))


KINDS = {
    "milp": Kind(
        read,
        {
            "optimal": lambda program, proof: enclosures.optimal(_bounds(program, proof)),
            "enclosed": lambda program, proof: enclosures.enclosed(_bounds(program, proof)),
            "infeasible": _infeasible,
            "unbounded": lambda program, proof: milp.unbounded(
                program, *lp.point_and_ray(proof, program.linear.region)
            ),
        },
    )
}
