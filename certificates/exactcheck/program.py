"""Claims about a linear program. See proofs/linear.md."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactcheck import fields, linear
from exactcheck.bounds import conclude
from exactcheck.fields import Facts, Vector, require, show


@dataclass(frozen=True)
class Program:
    """Minimise constant + cost · x, which is sign times the user's objective."""

    region: linear.Polyhedron
    sign: int
    constant: Fraction
    cost: Vector


def read(data: Any) -> Program:
    fields.record(data, "the problem", "type sense constant cost columns rows")
    region = linear.read_polyhedron(data)
    sign = 1 if fields.choice(data["sense"], "the sense", ("min", "max")) == "min" else -1
    cost = fields.vector(data["cost"], "the cost", len(region.columns)).signed(sign)
    return Program(region, sign, sign * fields.number(data["constant"], "the constant"), cost)


def bounds(program: Program, status: str, proof: Any) -> Facts:
    fields.record(proof, "the proof", "", "point multipliers")
    bound = attained = None
    if "point" in proof:
        attained = program.constant + program.cost.dot(linear.check_point(program.region, proof["point"]))
    if "multipliers" in proof:
        y = fields.vector(proof["multipliers"], "the multipliers", len(program.region.rows)).signed(program.sign)
        bound = program.constant + linear.lower_bound(program.region, program.cost, y)
    return conclude(status, program.sign, bound, attained)


def infeasible(program: Program, status: str, proof: Any) -> Facts:
    y = linear.check_contradiction(
        program.region, fields.record(proof, "the proof", "multipliers", "rank")["multipliers"]
    )
    return {"conflict": linear.check_irreducible(program.region, y, proof["rank"])} if "rank" in proof else {}


def unbounded(program: Program, status: str, proof: Any) -> Facts:
    fields.record(proof, "the proof", "point ray")
    linear.check_point(program.region, proof["point"])
    slope = program.cost.dot(linear.check_ray(program.region, proof["ray"]))
    require(slope < 0, f"the ray does not improve the objective: its slope is {show(program.sign * slope)}")
    return {}


KINDS = {
    "lp": fields.Kind(read, {"optimal": bounds, "enclosed": bounds, "infeasible": infeasible, "unbounded": unbounded})
}
