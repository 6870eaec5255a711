"""Every atom that has a rule, by its class in the installed CVXPY."""

from exactopt.adapters.cvxpy import affine, convex, nested
from exactopt.adapters.cvxpy.kinds import by_class

ATOMS = by_class([*affine.RULES, *convex.RULES, *nested.RULES])
