"""Exact optimisation: every answer comes with a proof. Only the names in __all__ are public."""

from exactopt import convex
from exactopt.api import (
    as_problem,
    audit,
    eigenvalues,
    from_sympy,
    inspect,
    linprog,
    read,
    solve,
    solve_qp,
    solve_sdp,
    solve_transport,
)
from exactopt.auditing.report import Audit
from exactopt.certify.certificate import Certificate
from exactopt.certify.result import Result
from exactopt.model.errors import InputError

__version__ = "0.1.0"
__all__ = [
    "Audit",
    "Certificate",
    "InputError",
    "Result",
    "as_problem",
    "audit",
    "convex",
    "eigenvalues",
    "from_sympy",
    "inspect",
    "linprog",
    "read",
    "solve",
    "solve_qp",
    "solve_sdp",
    "solve_transport",
]
