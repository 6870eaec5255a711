"""Arrays of forms, real or complex."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from exactopt.model.errors import InputError
from exactopt.model.forms import Form, difference, negated, scaled, summed
from exactopt.model.numbers import ONE
from exactopt.model.terms import Table

Shape = tuple[int, ...]
Part = list[Form]


@dataclass(frozen=True)
class Tensor:
    """The entries run row after row. `imag` is None if they are real."""

    shape: Shape
    real: Part
    imag: Part | None = None

    @cached_property
    def positions(self) -> Any:
        return np.arange(len(self.real)).reshape(self.shape)

    @property
    def parts(self) -> list[Part]:
        return [self.real] if self.imag is None else [self.real, self.imag]

    @property
    def imag_or_zeros(self) -> Part:
        return [{}] * len(self.real) if self.imag is None else self.imag

    def real_entries(self, atom: str) -> Part:
        if any(self.imag or ()):
            raise InputError(f"{atom} needs real arguments, but has complex ones: take real() or imag()")
        return self.real

    def mapped(self, shape: Shape, linear: Callable[[Part], Part]) -> "Tensor":
        return Tensor(shape, linear(self.real), None if self.imag is None else linear(self.imag))

    def taken(self, positions: Any) -> "Tensor":
        flat = np.ravel(positions).tolist()
        return self.mapped(np.shape(positions), lambda part: list(map(part.__getitem__, flat)))

    def broadcast(self, shape: Shape) -> "Tensor":
        if self.shape == shape:
            return self
        if len(self.real) == 1:
            return self.mapped(shape, lambda part: part * int(np.prod(shape)))
        return self.taken(np.broadcast_to(self.positions, shape))

    def groups(self, axis: Any) -> list[list[int]]:
        """The positions that a reduction along the axis, the axes or everything takes together."""
        if axis is None or not self.shape:
            return [list(range(len(self.real)))]
        axes = np.atleast_1d(axis).tolist()
        kept = len(self.shape) - len(axes)
        moved = np.moveaxis(self.positions, axes, range(kept, len(self.shape)))
        count = int(np.prod(moved.shape[:kept]))
        return list(moved.reshape(count, -1).tolist()) if count else []

    def matrices(self) -> list["Tensor"]:
        """Along the leading axes; a vector is a column."""
        shape = self.shape[-2:] if len(self.shape) > 1 else (len(self.real), 1)
        return list(map(self.taken, self.positions.reshape(-1, *shape)))

    def table(self) -> Table:
        """A matrix by rows, or its embedding if it has an imaginary part."""
        return self.embedding() if any(self.imag or ()) else self._rows(self.real)

    def _rows(self, part: Part) -> Table:
        return [part[k : k + self.shape[1]] for k in range(0, len(part), self.shape[1])]

    def embedding(self) -> Table:
        """[[re, −im], [im, re]], which has each eigenvalue and singular value twice."""
        pairs = list(zip(self._rows(self.real), self._rows(self.imag_or_zeros)))
        return [real + list(map(negated, imag)) for real, imag in pairs] + [imag + real for real, imag in pairs]

    def hermitian_part(self) -> "Tensor":
        if (turned := self.conjugate_transposed()).parts == self.parts:
            return self
        return added(self.shape, [self, turned]).mapped(self.shape, lambda part: [scaled(ONE / 2, f) for f in part])

    def conjugate_transposed(self) -> "Tensor":
        turned = self.taken(self.positions.T)
        return Tensor(turned.shape, turned.real, turned.imag and list(map(negated, turned.imag)))


def added(shape: Shape, tensors: Sequence[Tensor]) -> Tensor:
    whole = [tensor.broadcast(shape) for tensor in tensors]
    imags = [tensor.imag for tensor in whole if tensor.imag is not None]
    real = list(map(summed, zip(*(tensor.real for tensor in whole))))
    return Tensor(shape, real, list(map(summed, zip(*imags))) if imags else None)


def subtracted(shape: Shape, left: Tensor, right: Tensor) -> Tensor:
    left, right = left.broadcast(shape), right.broadcast(shape)
    is_real = left.imag is None and right.imag is None
    imag = None if is_real else list(map(difference, left.imag_or_zeros, right.imag_or_zeros))
    return Tensor(shape, list(map(difference, left.real, right.real)), imag)


def bilinear(shape: Shape, product: Callable[[Any, Any], Part], left: Sequence[Any], right: Sequence[Any]) -> Tensor:
    """A product of complex factors from those of their parts: the real one, and the imaginary one if there is any."""
    real = product(left[0], right[0])
    if len(left) == len(right) == 2:
        real = list(map(difference, real, product(left[1], right[1])))
    mixed = [product(left[0], part) for part in right[1:]] + [product(part, right[0]) for part in left[1:]]
    return Tensor(shape, real, list(map(summed, zip(*mixed))) if mixed else None)
