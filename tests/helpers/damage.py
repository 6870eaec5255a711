"""Copies of the frozen certificates that the checker must refuse."""

from certificate_parts import FROZEN, at, changed, sparse
from support import places

# An example, a place in it, what is put there, and the reason for the refusal.
MALFORMED_PARTS = [
    ("lp-point-extreme", "problem.program.columns.1.name", "x0", "distinct"),
    ("lp-point-extreme", "claim.degenerate", 0, "degenerate"),
    ("lp-point-extreme", "proof.rank.pivots.0.1", -1, "whole number"),
    ("hull-inside", "proof.weights.indices", [0, 1, 1], "increasing"),
    ("hull-inside", "problem.conic", 0, "true or false"),
    ("sdp-point-classified", "proof.vector.basis.1", sparse(2), "echelon"),
    ("sdp-point-classified", "proof.matrix extreme.solution", sparse(0), "zero"),
    ("sdp-point-classified", "proof.more", {}, "no question"),
    ("lp-optimal", "proof.point", {"numerators": [0, 0], "denominator": 0}, "must be positive"),
    ("lp-optimal", "claim", [], "must be an object"),
    ("lp-optimal", "problem", [], "must be an object"),
    ("sdp-point-classified", "proof", None, "must be an object"),
    ("transport-optimal", "problem.sources.0", 5, "distinct texts"),
]


def with_stray_values(name):
    """For each place, a copy with an entry added there, or with a value of another type in its stead."""
    yield FROZEN[name] | {"more": 0}
    for path in places(FROZEN[name]):
        old = at(FROZEN[name], path)
        if type(old) is list:
            yield changed(name, path, [*old, 0.5])
        elif type(old) is dict:
            yield changed(name, path, old | {"more": 0})
        else:
            yield changed(name, path, 0.0)
            yield changed(name, path, 1.0 if type(old) is bool else True)
