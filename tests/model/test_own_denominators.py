"""Solutions with many independent parts, whose entries keep their own denominators."""

import json
import pickle
import random
from fractions import Fraction

import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import exactcheck
import exactopt
from certificate_parts import FROZEN
from exactcheck.core.decoding import vectors as decoding
from exactopt.model.apart import Apart
from exactopt.model.matrix import SparseMatrix
from exactopt.model.numbers import Scaled
from support import accepted_claim, document, mutated, plain, q

GROUPS = 400
TRIPLES = st.lists(st.fractions(-9, 9, max_denominator=30).map(q), min_size=3, max_size=3)


def independent_groups():
    """Positive definite blocks of four, and a right side."""
    rng = random.Random(0)
    blocks = [
        [[rng.randint(400, 999) if i == j else 7 * (i + j) for j in range(4)] for i in range(4)] for _ in range(GROUPS)
    ]
    return blocks, [rng.randint(500, 999) for _ in range(4 * GROUPS)]


@pytest.mark.parametrize("kind", ["lp", "qp"])
def test_the_certificate_is_as_long_as_the_answer_even_with_a_slack_row_through_all_parts(kind):
    blocks, sides = independent_groups()
    matrix, ones = scipy.sparse.block_diag(blocks, format="csr"), [1] * len(sides)
    if kind == "lp":
        result = exactopt.linprog(ones, [ones], [10**6], matrix, sides, bounds=(None, None))
    else:
        result = exactopt.solve_qp(matrix, [-side for side in sides], [ones], [10**6])
    x = result.x
    products = [sum(a * x[4 * k + j] for j, a in enumerate(row)) for k, block in enumerate(blocks) for row in block]
    assert result.status == "optimal" and products == sides
    assert len(json.dumps(result.certificate.document["proof"])) < 200 * len(sides)
    assert exactcheck.check(document(result))["objective"] == result.objective
    assert pickle.loads(pickle.dumps(result)).x == x
    wrong = document(result)
    wrong["proof"]["point"][5] = str(x[5] + Fraction(1, 10**40))
    assert accepted_claim(wrong) is None


@given(TRIPLES, TRIPLES, st.sampled_from([Apart, Scaled.of]))
def test_both_forms_of_a_vector_agree(first, second, form):
    def outcomes(a, b):
        matrix = SparseMatrix.of_table([first, second, first])
        vectors = [a + b, b + a, a - b, b - a, a.joined(b), b.joined(a), a.times(q("2/3")).reduced(), a.take([2, 0])]
        vectors += [a.scattered([4, 0, 1], 5), matrix.times(a, {1}), matrix.transposed_times(a, {0})]
        signs = [(sign > 0, sign < 0) for sign in a.signs()]
        return (
            [v.fractions() for v in vectors],
            plain([a.dot(b), b.dot(a), a.entry(1)]),
            signs,
            a.floats(),
            a.numerators,
        )

    assert outcomes(Apart(first), form(second)) == outcomes(Scaled.of(first), Scaled.of(second))


@given(st.sampled_from([name for name in sorted(FROZEN) if name[:3] in ("lp-", "qp-", "sys", "fam")]), st.data())
def test_the_checker_decides_the_same_in_fractions(name, data):
    certificates = FROZEN[name], mutated(FROZEN[name], data)
    usual = list(map(accepted_claim, certificates))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(decoding, "affordable_bits", lambda lengths: 0)
        assert list(map(accepted_claim, certificates)) == usual
