"""Claims about a linear or quadratic program. See proofs/linear.md and proofs/quadratic.md."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactcheck import fields, linear, psd
from exactcheck.bounds import conclude
from exactcheck.fields import Facts, Kind, Sparse, Vector, require, show


@dataclass(frozen=True)
class Program:
    """Minimise constant + cost·x + ½ xᵀ hessian x, which is sign times the user's objective."""

    region: linear.Polyhedron
    sign: int
    constant: Fraction
    cost: Vector
    hessian: Sparse | None

    def tangent(self, x: Vector) -> tuple[Fraction, Vector, Fraction]:
        """The constant and the slope of the tangent at x, and the value there."""
        curved = psd.product(self.hessian, x) if self.hessian else Vector([0] * len(x.top), 1)
        half = curved.dot(x) / 2
        return self.constant - half, self.cost.plus(curved), self.constant + self.cost.dot(x) + half


def read(data: Any) -> Program:
    quadratic = data["type"] == "qp"
    fields.record(data, "the problem", "type sense constant cost columns rows" + " hessian" * quadratic)
    region, hessian = linear.read_polyhedron(data), None
    sign = 1 if fields.choice(data["sense"], "the sense", ("min", "max")) == "min" else -1
    cost = fields.vector(data["cost"], "the cost", len(region.columns)).signed(sign)
    if quadratic:
        given = psd.read_symmetric(data["hessian"], "the Hessian", len(region.columns))
        hessian = Sparse(given.at, given.values.signed(sign))
    return Program(region, sign, sign * fields.number(data["constant"], "the constant"), cost, hessian)


def bounds(program: Program, status: str, proof: Any) -> Facts:
    curved = program.hessian and type(proof) is dict and "multipliers" in proof
    fields.record(proof, "the proof", "psd" if curved else "", "point multipliers" + (" tangent" if curved else ""))
    width, bound = len(program.region.columns), None
    x = linear.check_point(program.region, proof["point"]) if "point" in proof else Vector([0] * width, 1)
    constant, slope, value = program.tangent(x)
    if "tangent" in proof:
        constant, slope, _ = program.tangent(fields.solution(proof["tangent"], "the tangent point", width))
    if "multipliers" in proof:
        if program.hessian:
            psd.check_psd(program.hessian, width, proof["psd"], "the Hessian")
        y = fields.solution(proof["multipliers"], "the multipliers", len(program.region.rows)).signed(program.sign)
        bound = constant + linear.lower_bound(program.region, slope, y)
    return conclude(status, program.sign, bound, value if "point" in proof else None)


def infeasible(program: Program, status: str, proof: Any) -> Facts:
    fields.record(proof, "the proof", "multipliers", "rank")
    y = linear.check_contradiction(program.region, proof["multipliers"])
    return {"conflict": linear.check_irreducible(program.region, y, proof["rank"])} if "rank" in proof else {}


def unbounded(program: Program, status: str, proof: Any) -> Facts:
    linear.check_point(program.region, fields.record(proof, "the proof", "point ray")["point"])
    slope = program.cost.dot(ray := linear.check_ray(program.region, proof["ray"]))
    require(slope < 0, f"the ray does not improve the objective: its slope is {show(program.sign * slope)}")
    require(not program.hessian or not any(psd.product(program.hessian, ray).top), "the objective curves along the ray")
    return {}


def nonconvex(program: Program, status: str, proof: Any) -> Facts:
    v = fields.vector(
        fields.record(proof, "the proof", "direction")["direction"], "the direction", len(program.cost.top)
    )
    require(
        program.hessian and psd.product(program.hessian, v).dot(v) < 0, "the curvature in this direction is not wrong"
    )
    return {}


_RULES = {"optimal": bounds, "enclosed": bounds, "infeasible": infeasible, "unbounded": unbounded}
KINDS = {"lp": Kind(read, _RULES), "qp": Kind(read, _RULES | {"nonconvex": nonconvex})}
