"""Well-formed proofs of false claims: the checker must refuse each one."""

import pytest

from exactcheck import Rejected, verify
from false_claims import ANALYSIS, CORE


@pytest.mark.parametrize(("problem", "status", "proof", "reason"), CORE + ANALYSIS, ids=range(len(CORE + ANALYSIS)))
def test_false_claims(problem, status, proof, reason):
    with pytest.raises(Rejected, match=reason):
        verify.prove(problem, status, proof)
