"""Certificate parts built without the solver, and edited copies of the frozen certificates."""

import json

import pytest

from exactcheck.core import psd
from exactcheck.core.decoding.psd import psd_witness, symmetric
from support import ROOT

FROZEN = {path.stem: json.loads(path.read_text()) for path in sorted((ROOT / "certificates/examples").glob("*.json"))}
EMPTY = {"indices": [], "values": []}
LONG = "0x" + "f" * 200_000
every_example = pytest.mark.parametrize("name", FROZEN)


def at(value, path):
    for step in path:
        value = value[step]
    return value


def changed(name, path, value):
    if isinstance(path, str):
        path = [int(step) if step.isdigit() else step for step in path.split(".")]
    certificate = json.loads(json.dumps(FROZEN[name]))
    at(certificate, path[:-1])[path[-1]] = value
    return certificate


def sparse(*values):
    return {"indices": list(range(len(values))), "values": list(values)}


def region(columns, rows=()):
    return {
        "columns": [{"name": f"x{j}", "lower": low, "upper": up} for j, (low, up) in enumerate(columns)],
        "rows": [
            {"name": f"r{i}", "lower": low, "upper": up, "coefficients": sparse(*a)}
            for i, (low, a, up) in enumerate(rows)
        ],
    }


def lp(cost, columns, rows=(), sense="min"):
    return {"type": "lp", "sense": sense, "constant": 0, "cost": cost} | region(columns, rows)


def qp(hessian, cost, sense="min"):
    return lp(cost, [FREE] * len(cost), sense=sense) | {"type": "qp", "hessian": hessian}


def sdp(blocks, constant, matrices=(), vector=(), form="standard"):
    lists = {"matrices": list(matrices), "vector": list(vector)}
    return {"type": "sdp", "form": form, "blocks": blocks, "constant": constant} | lists


def table(supply, demand, cost):
    names = {"sources": list("ab"[: len(supply)]), "destinations": list("ab"[: len(demand)])}
    return {"type": "transport", "supply": supply, "demand": demand, "cost": cost} | names


def piece(constant, slope, **more):
    return {"constant": constant, "linear": [slope]} | more


def question(kind, **keys):
    return {"type": kind, "variables": ["x"]} | keys


def kkt(function, constraints=(), equalities=()):
    return question("kkt", function=function, constraints=list(constraints), equalities=list(equalities), point=[0])


def hull(points, target, conic=False):
    return {"type": "hull", "dimension": len(target), "points": points, "target": target, "conic": conic}


def pivots(*pairs, modulus=7):
    return {"modulus": modulus, "pivots": [list(pair) for pair in pairs]}


def side(*values):
    return {"values": list(values), "psd": [{}]}


def check_psd(lower, order, witness):
    psd.check_psd(symmetric(lower, "M", order), psd_witness(witness, "M", order), "M")


FREE = (None, None)
