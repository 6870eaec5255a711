"""Whatever witness the checker accepts, an independent computation agrees."""

import random
from itertools import combinations

import pytest
from flint import fmpz_mat

from certificate_parts import check_psd, pivots, sparse
from exactcheck import Rejected
from exactcheck.core.decoding.lp import rank_witness
from exactcheck.core.rank import check_rank


def test_random_psd_witnesses_agree_with_the_principal_minors():
    rng, accepted = random.Random(1), 0
    for _ in range(1500):
        rows = [[rng.randint(-2, 2) for _ in range(2)] for _ in range(3)]
        lower = [
            sum(a * b for a, b in zip(rows[i], rows[j])) + rng.choice([0, 0, 0, 1, -1])
            for i in range(3)
            for j in range(i + 1)
        ]
        options = {
            "squares": [{"weight": rng.choice([0, "1/2"]), "vector": sparse(*(row[0] for row in rows))}],
            "null": {"pivots": [rng.randrange(3)], "vectors": [[rng.randint(-1, 1) for _ in range(3)]]},
            "factor": {"indices": [0, 1, 2], "weight": rng.choice([1, "1/2"]), "rows": rows},
            "scale": [rng.randint(1, 3) for _ in range(3)],
        }
        try:
            check_psd(lower, 3, {key: value for key, value in options.items() if rng.randrange(2)})
        except Rejected:
            continue
        accepted += 1
        for chosen in (c for size in (1, 2, 3) for c in combinations(range(3), size)):
            minor = [[lower[max(i, j) * (max(i, j) + 1) // 2 + min(i, j)] for j in chosen] for i in chosen]
            assert fmpz_mat(minor).det() >= 0
    assert accepted > 30


@pytest.mark.parametrize("modulus", [2, 4, 6, 15, 2**64])
def test_no_modulus_overstates_a_rank(modulus):
    rng, accepted = random.Random(modulus), 0
    for _ in range(1500):
        rows = [[rng.randint(-2, 2) for _ in range(2)] for _ in range(2)]
        witness = pivots(*((rng.randrange(2), rng.randrange(2)) for _ in range(2)), modulus=modulus)
        try:
            check_rank([dict(enumerate(row)) for row in rows], 2, rank_witness(witness))
        except Rejected:
            continue
        accepted += 1
        assert fmpz_mat(rows).rank() == 2
    assert accepted
