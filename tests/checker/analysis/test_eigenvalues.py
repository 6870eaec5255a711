import random

from exactcheck import verify


def test_eigenvalue_enclosures_hold_for_any_factor():
    rng, problem = random.Random(2), {"type": "eigenvalues", "order": 2, "matrix": [1, 2, -2]}
    for _ in range(300):
        rows = [[rng.randint(-2, 2) for _ in range(2)] for _ in range(2)]
        proof = {"shift": rng.randint(-3, 3), "weight": rng.randint(-1, 1), "rows": rows}
        (a, b), (c, d) = verify.prove(problem, "enclosed", proof)["enclosures"]
        assert a <= -3 <= b and c <= 2 <= d
