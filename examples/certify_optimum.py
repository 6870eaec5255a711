"""Certify an optimum: solve exactly, save the proof, and have the checker read it back."""

import tempfile
from pathlib import Path

import exactcheck
import exactopt

problem = exactopt.read(Path(__file__).with_name("workshop.lp"))
result = exactopt.solve(problem)
for name, value in zip(problem.column_names, result.x):
    print(f"{name} = {value}")

with tempfile.TemporaryDirectory() as folder:
    proof = Path(folder) / "workshop.json"
    result.certificate.save(proof)
    claim = exactcheck.check(exactcheck.load(proof))
print(f"proved {claim['status']}: {claim['objective']}")
