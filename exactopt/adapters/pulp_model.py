"""PuLP: an LpProblem."""

from dataclasses import replace
from typing import Any

from exactopt.formats.arrays import ArrayReader
from exactopt.model.errors import InputError, listed
from exactopt.model.numbers import ZERO, SparseRow
from exactopt.model.program import Program

_STATUSES = {1: "optimal", -1: "infeasible", -2: "unbounded"}


def problem(model: Any, reader: ArrayReader) -> Program:
    data = model.toDict()
    variables, constraints = data["variables"], data["constraints"]
    if integers := [variable["name"] for variable in variables if variable["cat"] != "Continuous"]:
        raise InputError(f"integer variables are not supported: {listed(integers)}")
    if data.get("sos1") or data.get("sos2"):
        raise InputError("SOS variables are not supported")
    columns = {variable["name"]: j for j, variable in enumerate(variables)}

    def linear(terms: list[dict[str, Any]]) -> SparseRow:
        return {columns[term["name"]]: reader.number(term["value"], term["name"]) for term in terms}

    rows = []
    for row in constraints:
        side = -reader.number(row["constant"], f"the constant of {row['name']}")
        rows.append(
            (side if row["sense"] >= 0 else None, linear(row["coefficients"]), side if row["sense"] <= 0 else None)
        )
    bounds = [
        (reader.bound(v["lowBound"], False, v["name"]), reader.bound(v["upBound"], True, v["name"])) for v in variables
    ]
    cost = linear(data["objective"]["coefficients"])
    program = Program.unnamed([cost.get(j, ZERO) for j in range(len(columns))], rows, bounds)
    return replace(
        program.renamed(list(columns), [row["name"] or f"_C{i + 1}" for i, row in enumerate(constraints)]),
        constant=reader.number(getattr(model.objective, "constant", 0), "the objective's constant"),
        maximize=data["parameters"]["sense"] == -1,
    )


def answer(model: Any, outcome: Any = None) -> dict[str, Any]:
    """`outcome` is what the model's solve returned. From PuLP 4 on, nothing else holds the status."""
    code = getattr(model, "status", None) if outcome is None else getattr(outcome, "status", outcome)
    if code is None:
        raise InputError("this PuLP model keeps no status: pass what its solve() returned as the solution")
    if (status := _STATUSES.get(code)) is None:
        raise InputError("the PuLP model has not been solved to a conclusion")
    x = {variable.name: variable.varValue or 0 for variable in model.variables()}
    return {"status": status, "x": x if status == "optimal" else None}
