"""The rules for the affine atoms."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine import wraps

from exactopt.adapters.cvxpy import leaves
from exactopt.adapters.cvxpy.kinds import Sample, is_constant_leaf
from exactopt.adapters.cvxpy.leaves import Line
from exactopt.adapters.cvxpy.tensors import Part, Tensor, added, bilinear
from exactopt.adapters.cvxpy.walk import Rule, Walk
from exactopt.lowering.atoms import Atoms, constants_of
from exactopt.model.forms import Form, combined, negated, summed
from exactopt.model.numbers import ONE


def _slice(walk: Walk, node: Any) -> Tensor:
    """An atom that only picks entries of its argument does the same to their positions."""
    argument = walk(node.args[0])
    return argument.taken(np.reshape(node.numeric([argument.positions]), node.shape))


def selected(node: Any, entries: Any) -> Any:
    """What an index array picked when the node was made. CVXPY solves by that; the array may have changed since."""
    return np.ravel(entries, order="F")[node._select_mat]


def _selection(walk: Walk, node: Any) -> Tensor:
    argument = walk(node.args[0])
    return argument.taken(selected(node, argument.positions))


def _rearrangement(walk: Walk, node: Any) -> Tensor:
    """The same for several arguments and for padding: CVXPY is given positions from 1, so that 0 is a zero."""
    arguments, zero = list(map(walk, node.args)), [Form()]
    starts = accumulate((len(argument.real) for argument in arguments), initial=1)
    moved = node.numeric([argument.positions + start for argument, start in zip(arguments, starts)])
    real = zero + [form for argument in arguments for form in argument.real]
    is_real = all(argument.imag is None for argument in arguments)
    imag = None if is_real else zero + [form for argument in arguments for form in argument.imag_or_zeros]
    return Tensor((len(real),), real, imag).taken(leaves.dense(moved).astype(np.int64).reshape(node.shape))


def _broadcast(walk: Walk, node: Any) -> Tensor:
    return walk(node.args[0]).broadcast(node.shape)


def _same(walk: Walk, node: Any) -> Tensor:
    """A wrap is a promise to CVXPY about its argument. It is not needed here, and not believed."""
    return walk(node.args[0])


def _addition(walk: Walk, node: Any) -> Tensor:
    return added(node.shape, list(map(walk, node.args)))


def _negation(walk: Walk, node: Any) -> Tensor:
    return walk(node.args[0]).mapped(node.shape, lambda part: list(map(negated, part)))


def _sums(tensor: Tensor, shape: tuple[int, ...], groups: Sequence[Sequence[int]]) -> Tensor:
    return tensor.mapped(shape, lambda part: [summed(map(part.__getitem__, group)) for group in groups])


def _sum(walk: Walk, node: Any) -> Tensor:
    argument = walk(node.args[0])
    return _sums(argument, node.shape, argument.groups(node.axis))


def _trace(walk: Walk, node: Any) -> Tensor:
    argument = walk(node.args[0])
    diagonals = np.diagonal(argument.positions, axis1=-2, axis2=-1)
    return _sums(argument, node.shape, diagonals.reshape(-1, diagonals.shape[-1]).tolist())


def running(tensor: Tensor, node: Any, step: Any) -> Tensor:
    """step(so far, next) along the node's axis."""
    groups = tensor.groups(node.axis)

    def along(part: Part) -> Part:
        result = list(part)
        for group in groups:
            for position, form in zip(group, accumulate(map(part.__getitem__, group), step)):
                result[position] = form
        return result

    return tensor.mapped(node.shape, along)


def _cumsum(walk: Walk, node: Any) -> Tensor:
    return running(walk(node.args[0]), node, lambda so_far, form: summed((so_far, form)))


def _real(walk: Walk, node: Any) -> Tensor:
    return Tensor(node.shape, walk(node.args[0]).real)


def _imag(walk: Walk, node: Any) -> Tensor:
    return Tensor(node.shape, walk(node.args[0]).imag_or_zeros)


def _conj(walk: Walk, node: Any) -> Tensor:
    argument = walk(node.args[0])
    return Tensor(node.shape, argument.real, argument.imag and list(map(negated, argument.imag)))


def _entrywise(atoms: Atoms, shape: tuple[int, ...], left: Tensor, right: Tensor) -> Tensor:
    def product(a: Part, b: Part) -> Part:
        for first, second in ((a, b), (b, a)):
            if (values := constants_of(first)) is not None:
                return [
                    {key: factor * v for key, v in form.items()} if factor else {}
                    for factor, form in zip(values, second)
                ]
        return list(map(atoms.product, a, b))

    return bilinear(shape, product, left.parts, right.parts)


def _multiply(walk: Walk, node: Any) -> Tensor:
    left, right = (walk(argument).broadcast(node.shape) for argument in node.args)
    return _entrywise(walk.atoms(node), node.shape, left, right)


def _division(walk: Walk, node: Any) -> Tensor:
    atoms, (top, bottom) = walk.atoms(node), (walk(argument).broadcast(node.shape) for argument in node.args)
    divisors = bottom.real
    if bottom.imag is not None:
        top = _entrywise(atoms, node.shape, top, Tensor(node.shape, bottom.real, list(map(negated, bottom.imag))))
        divisors = [atoms.squares(pair) for pair in zip(bottom.real, bottom.imag)]
    return top.mapped(node.shape, lambda part: list(map(atoms.quotient, part, divisors)))


def _kron(walk: Walk, node: Any) -> Tensor:
    left, right = map(walk, node.args)
    from_left = np.kron(left.positions, np.ones_like(right.positions))
    from_right = np.kron(np.ones_like(left.positions), right.positions)
    return _entrywise(walk.atoms(node), node.shape, left.taken(from_left), right.taken(from_right))


def _inner_products(atoms: Atoms, node: Any, left: Tensor, right: Tensor, pairs: list[tuple[Any, Any]]) -> Tensor:
    """Each entry is the inner product of some entries of the left and as many of the right."""

    def product(a: Part, b: Part) -> Part:
        for first, second, order in ((a, b, 1), (b, a, -1)):
            if (values := constants_of(first)) is not None:
                ordered = (pair[::order] for pair in pairs)
                return [combined((values[i] for i in own), (second[j] for j in other)) for own, other in ordered]
        return [summed(atoms.product(a[i], b[j]) for i, j in zip(own, other)) for own, other in pairs]

    return bilinear(node.shape, product, left.parts, right.parts)


def _convolution(walk: Walk, node: Any) -> Tensor:
    left, right = map(walk, node.args)
    count, other = len(left.real), len(right.real)
    spans = [range(max(0, k - other + 1), min(k + 1, count)) for k in range(count + other - 1)]
    return _inner_products(
        walk.atoms(node), node, left, right, [(own, [k - i for i in own]) for k, own in enumerate(spans)]
    )


def _applied(lines: list[Line], vector: Part) -> Part:
    """A constant matrix times a vector. If that is of distinct columns, as a variable is, nothing is multiplied."""
    if all(len(form) == 1 for form in vector):
        keys = [key for form in vector for key, value in form.items() if value == ONE]
        if len(set(keys)) == len(vector):
            return [dict(zip(map(keys.__getitem__, indices), values)) for indices, values in lines]
    return [combined(values, map(vector.__getitem__, indices)) for indices, values in lines]


def _by_constant(walk: Walk, node: Any, side: int) -> Tensor | None:
    """A product whose factor on this side is a constant or its transpose, in time that follows its nonzeros."""
    factor, other = node.args[side], node.args[1 - side]
    is_transposed = walk.name_of(factor) == "transpose" and factor.axes is None
    leaf = factor.args[0] if is_transposed else factor
    if not is_constant_leaf(leaf) or not 1 <= factor.ndim <= 2 or not 1 <= other.ndim <= 2:
        return None
    shape = leaf.shape if leaf.ndim == 2 else (1, leaf.size)
    lines = leaves.constant_lines(leaf, shape, leaf.ndim == 2 and bool(side) != is_transposed, walk.reader)
    tensor = walk(other)
    groups = tensor.groups(-1 if side else 0)

    def product(own: list[Line], part: Part) -> Part:
        results = [_applied(own, list(map(part.__getitem__, group))) for group in groups]
        return [form for forms in (results if side else zip(*results)) for form in forms]

    return bilinear(node.shape, product, lines, tensor.parts)


def _matrix_product(walk: Walk, node: Any) -> Tensor:
    if any(argument.ndim == 0 for argument in node.args):
        return _multiply(walk, node)
    if found := _by_constant(walk, node, 0) or _by_constant(walk, node, 1):
        return found
    left, right = map(walk, node.args)
    rows = np.atleast_2d(left.positions)[..., :, None, :]
    columns = (right.positions[None, :] if len(right.shape) == 1 else right.positions.swapaxes(-1, -2))[..., None, :, :]
    own, other = (side.reshape(-1, side.shape[-1]).tolist() for side in np.broadcast_arrays(rows, columns))
    return _inner_products(walk.atoms(node), node, left, right, list(zip(own, other)))


def _wrap(promise: str) -> Sample:
    return lambda x: getattr(wraps, f"{promise}_wrap")(x)


_PROMISES = ("nonneg", "nonpos", "psd", "nsd", "symmetric", "hermitian", "skew_symmetric")

RULES: list[tuple[str, Sample, Rule]] = [
    ("slice", lambda x: x[0], _slice),
    ("index array", lambda x: x[[0]], _selection),
    ("reshape", lambda x: cp.reshape(x, (4,), order="F"), _rearrangement),
    ("transpose", lambda x: x.T, _rearrangement),
    ("hstack", lambda x: cp.hstack([x, x]), _rearrangement),
    ("vstack", lambda x: cp.vstack([x, x]), _rearrangement),
    ("concatenate", lambda x: cp.concatenate([x, x]), _rearrangement),
    ("diag", lambda x: cp.diag(x), _rearrangement),
    ("diag", lambda x: cp.diag(x[0]), _rearrangement),
    ("upper_tri", lambda x: cp.upper_tri(x), _rearrangement),
    ("broadcast_to", lambda x: cp.promote(x[0, 0], (2, 2)), _broadcast),
    ("broadcast_to", lambda x: cp.broadcast_to(x, (2, 2, 2)), _broadcast),
    *(("wrap", _wrap(promise), _same) for promise in _PROMISES),
    ("+", lambda x: x + x, _addition),
    ("-", lambda x: -x, _negation),
    ("sum", lambda x: cp.sum(x), _sum),
    ("trace", lambda x: cp.trace(x), _trace),
    ("cumsum", lambda x: cp.cumsum(x), _cumsum),
    ("real", lambda x: cp.real(x), _real),
    ("imag", lambda x: cp.imag(x), _imag),
    ("conj", lambda x: cp.conj(x), _conj),
    ("multiply", lambda x: cp.multiply(x, x), _multiply),
    ("a quotient", lambda x: x / 2, _division),
    ("a matrix product", lambda x: np.eye(2) @ x, _matrix_product),
    ("kron", lambda x: cp.kron(np.eye(2), x), _kron),
    ("conv", lambda x: cp.conv(np.ones(2), x[0]), _convolution),
    ("convolve", lambda x: cp.convolve(np.ones(2), x[0]), _convolution),
]
