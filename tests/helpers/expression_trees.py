"""Random CVXPY expressions from every supported atom, and the variables' values at a rational point."""

import random

import cvxpy as cp
import numpy as np
import scipy.sparse


class Trees:
    """Every expression made here is 3 × 3, so that any can be the argument of any rule."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.variables = [
            cp.Variable((3, 3), name="plain"),
            cp.Variable((3, 3), name="symmetric", symmetric=True),
            cp.Variable((3, 3), name="signed", nonneg=True),
            cp.Variable((3, 3), name="bounded", bounds=[-2, 2]),
        ]
        self.complex = [
            cp.Variable((3, 3), name="complex", complex=True),
            cp.Variable((3, 3), name="hermitian", hermitian=True),
        ]

    def numbers(self, *shape):
        values = [self.random.randint(-12, 12) / self.random.choice([1, 2, 10]) for _ in range(int(np.prod(shape)))]
        return np.array(values).reshape(shape)

    def constant(self):
        value = self.numbers(3, 3)
        kinds = [
            value,
            scipy.sparse.csc_array(value * (value > 0)),
            cp.Parameter((3, 3), value=value),
            cp.Constant(value).T,
        ]
        return cp.Expression.cast_to_const(self.random.choice([*kinds, cp.Constant(value) / 3]))

    def affine(self, depth, name=None):
        if not depth:
            return self.random.choice(self.variables)
        return filled(AFFINE[name or self.random.choice(list(AFFINE))](self, self.affine(depth - 1)))

    def with_complex(self, e):
        return e + self.random.choice(self.complex) * (0.5 + 2j)

    def convex(self, name, depth=1):
        """A scalar."""
        found = CONVEX[name](self, self.affine(depth) + self.numbers(3, 3))
        return cp.sum(cp.multiply(np.arange(1, found.size + 1).reshape(found.shape) / 4, found))

    def set_point(self):
        for variable in [*self.variables, *self.complex]:
            value = self.numbers(3, 3) / 8 + (1j * self.numbers(3, 3) if variable.is_complex() else 0)
            variable.value = variable.project(value)


def filled(e):
    """The entries, repeated or cut to 3 × 3."""
    return cp.reshape(cp.vec(e, order="F")[[k * 7 % e.size for k in range(9)]], (3, 3), order="C")


AFFINE = {
    "sum of three": lambda t, e: e + t.affine(1) + t.numbers(3),
    "negation": lambda t, e: 2 - e,
    "slice": lambda t, e: e[::-1, 1:],
    "entry": lambda t, e: e[2, 0],
    "fancy index": lambda t, e: e[[0, 2], [1, 1]],
    "mask": lambda t, e: e[np.array([True, False, True])],
    "transpose": lambda t, e: e.T,
    "axes": lambda t, e: cp.transpose(cp.stack([e, 2 * e]), (1, 2, 0)),
    "reshape": lambda t, e: cp.reshape(e[:2], (3, 2), order=t.random.choice("CF")),
    "hstack": lambda t, e: cp.hstack([e, t.numbers(3, 1)]),
    "vstack": lambda t, e: cp.vstack([e[0], t.affine(0)]),
    "bmat": lambda t, e: cp.bmat([[e[:1, :1], e[:1, 1:]], [np.ones((1, 1)), e[1:2, :2]]]),
    "concatenate": lambda t, e: cp.concatenate([e, e.T], axis=t.random.choice([0, 1])),
    "broadcast": lambda t, e: cp.broadcast_to(e[0], (2, 3)),
    "diagonal": lambda t, e: cp.diag(e, t.random.choice([-1, 0, 1])),
    "diagonal matrix": lambda t, e: cp.diag(e[0, :2], t.random.choice([-1, 1])),
    "upper triangle": lambda t, e: cp.upper_tri(e),
    "from upper triangle": lambda t, e: cp.vec_to_upper_tri(e[0]),
    "sum": lambda t, e: cp.sum(e, axis=t.random.choice([None, 0, 1]), keepdims=t.random.random() < 0.5),
    "mean": lambda t, e: cp.mean(e, axis=t.random.choice([None, 0, 1])),
    "trace": lambda t, e: cp.trace(e),
    "partial trace": lambda t, e: cp.partial_trace(cp.kron(t.numbers(2, 2), e), (2, 3), t.random.choice([0, 1])),
    "partial transpose": lambda t, e: cp.partial_transpose(cp.kron(t.numbers(2, 2), e), (3, 2), 1),
    "cumsum": lambda t, e: cp.cumsum(e, t.random.choice([0, 1])),
    "diff": lambda t, e: cp.diff(e, axis=1),
    "multiply": lambda t, e: cp.multiply(cp.Parameter((3, 3), value=t.numbers(3, 3)), e),
    "divide": lambda t, e: e / (np.abs(t.numbers(3, 3)) + 3),
    "from the left": lambda t, e: t.constant() @ e,
    "from the right": lambda t, e: e @ t.constant(),
    "row times": lambda t, e: t.numbers(3) @ e[:, :2],
    "times column": lambda t, e: e[:2] @ t.numbers(3),
    "vector times": lambda t, e: e[0] @ t.numbers(3, 2),
    "batch": lambda t, e: cp.stack([e, e.T]) @ t.numbers(3, 2),
    "outer": lambda t, e: cp.outer(e[0], t.numbers(2)),
    "vdot": lambda t, e: cp.vdot(t.numbers(3, 3), e),
    "einsum": lambda t, e: cp.einsum("ij,j->i", e, t.numbers(3)),
    "kron": lambda t, e: cp.kron(e[:2], t.numbers(2, 1)),
    "convolve": lambda t, e: cp.convolve(t.numbers(2), e[1]),
    "first power": lambda t, e: e**1,
    "real": lambda t, e: cp.real((t.numbers(3, 3) + 1j * t.numbers(3, 3)) @ t.with_complex(e).H),
    "imag": lambda t, e: cp.imag(cp.multiply(1 - 2j, cp.conj(t.with_complex(e)))),
}
PIECEWISE_LINEAR = {
    "abs": lambda t, e: cp.abs(e),
    "pos": lambda t, e: cp.pos(e) + cp.neg(e.T),
    "scalene": lambda t, e: cp.scalene(e, 2, 0.3),
    "maximum": lambda t, e: cp.maximum(e, cp.abs(e.T), t.numbers(3, 3)),
    "minimum": lambda t, e: -cp.minimum(e, 0.7, e.T),
    "max": lambda t, e: cp.max(e, axis=t.random.choice([None, 0, 1])),
    "min": lambda t, e: -cp.min(e, axis=t.random.choice([None, 0, 1])),
    "cummax": lambda t, e: cp.cummax(e, axis=t.random.choice([0, 1])),
    "indicator": lambda t, e: cp.sum(e) + cp.transforms.indicator([e <= 10**4]),
    "ptp": lambda t, e: cp.ptp(e),
    "norm1": lambda t, e: cp.norm1(cp.pos(e), axis=t.random.choice([None, 0, 1])),
    "norm_inf": lambda t, e: cp.norm_inf(e, axis=t.random.choice([None, 0, 1])),
    "matrix norm": lambda t, e: cp.norm(e, 1),
    "tv": lambda t, e: cp.tv(e[0]),
    "sum_largest": lambda t, e: cp.sum_largest(e, t.random.choice([1, 2.5, 4])),
    "sum_smallest": lambda t, e: -cp.sum_smallest(e, 2),
    "cvar": lambda t, e: cp.cvar(e[0], 0.5),
    "dotsort": lambda t, e: cp.dotsort(e, t.numbers(4)),
}
QUADRATIC = {
    "square": lambda t, e: cp.square(e),
    "square of pos": lambda t, e: cp.square(cp.pos(e)),
    "sum_squares": lambda t, e: cp.sum_squares(e),
    "complex squares": lambda t, e: cp.sum_squares(t.with_complex(e)),
    "var": lambda t, e: cp.var(e),
    "huber": lambda t, e: cp.huber(e, 1.5),
    "quad_form": lambda t, e: cp.quad_form(e[0], (m := np.rint(t.numbers(3, 2))) @ m.T),
    "complex quad_form": lambda t, e: cp.real(cp.quad_form(t.with_complex(e)[0, :2], np.array([[2, 1j], [-1j, 3]]))),
}
CONIC = {
    "norm2": lambda t, e: cp.norm(e, 2, axis=t.random.choice([0, 1])),
    "long norm2": lambda t, e: cp.norm(cp.hstack([e, e.T, e + 1]), "fro") + cp.norm(cp.abs(e[0])),
    "modulus": lambda t, e: cp.abs(t.with_complex(e)[0]),
    "quad_over_lin": lambda t, e: cp.quad_over_lin(e[0], 4 + cp.min(t.variables[3])),
    "lambda_max": lambda t, e: cp.lambda_max(e + e.T),
    "lambda_min": lambda t, e: -cp.lambda_min((z := t.with_complex(e)) + z.H),
    "sigma_max": lambda t, e: cp.sigma_max(e[:2]),
    "complex sigma_max": lambda t, e: cp.sigma_max(t.with_complex(e)[:2]),
    "nuclear": lambda t, e: cp.normNuc(e[:, :2]),
    "complex nuclear": lambda t, e: cp.normNuc(t.with_complex(e)[:2, :2]),
}
CONVEX = PIECEWISE_LINEAR | QUADRATIC | CONIC
