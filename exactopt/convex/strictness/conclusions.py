"""The certificates of Slater's condition."""

from flint import fmpq, fmpq_poly

from exactopt.certify import encoding
from exactopt.certify.encoding import Json
from exactopt.certify.result import Statement, checked
from exactopt.convex.functions import Point
from exactopt.convex.minorants import Constrained, psd_json


def _concluded(system: Constrained, status: str, proof: Json, **found: object) -> Statement:
    return checked({"type": "slater"} | system.json(), status, proof, found)


def holds(system: Constrained, x: Point) -> Statement:
    return _concluded(system, "holds", {"point": encoding.numbers(x)}, x=x)


def fails(system: Constrained, x: Point, weights: Point) -> Statement:
    proof = {"psd": psd_json(system.constraints), "point": encoding.numbers(x), "weights": encoding.numbers(weights)}
    return _concluded(system, "fails", proof, contact=None)


def fails_at_root(
    system: Constrained, minimal: fmpq_poly, interval: tuple[fmpq, fmpq], x: list[fmpq_poly], weights: list[fmpq_poly]
) -> Statement:
    """The point and the weights are polynomials in the root of `minimal` that lies in the interval."""
    powers = range(minimal.degree())
    root = dict(zip(("lower", "upper"), map(encoding.number, interval)))
    proof = {"psd": psd_json(system.constraints), "root": root | {"polynomial": encoding.numbers(minimal.coeffs())}}
    for key, entries in (("point", x), ("weights", weights)):
        proof[key] = [encoding.numbers(entry[k] for entry in entries) for k in powers]
    contact = {"polynomial": minimal.coeffs(), "between": interval, "x": [[entry[k] for k in powers] for entry in x]}
    return _concluded(system, "fails", proof, contact=contact)
