"""Semidefinite programs with known properties."""

import numpy as np


def unit(order, i, j):
    matrix = np.zeros((order, order), dtype=int)
    matrix[i, j] = matrix[j, i] = 1
    return matrix


def lovasz(order, edges):
    """Its optimum is minus the Lovász number of the graph."""
    matrices = [np.eye(order, dtype=int), *(unit(order, i, j) for i, j in edges)]
    return {"C": -np.ones((order, order), dtype=int), "A": matrices, "b": [1] + [0] * len(edges)}


def strictly_feasible(seed, order, count):
    rng = np.random.default_rng(seed)
    matrices = [m + m.T for m in rng.integers(-9, 10, (count, order, order))]
    x, slack = (root @ root.T + np.eye(order, dtype=int) for root in rng.integers(-2, 3, (2, order, order)))
    cost = slack + sum(int(weight) * matrix for weight, matrix in zip(rng.integers(-2, 3, count), matrices))
    return {"C": cost, "A": matrices, "b": [int(np.vdot(matrix, x)) for matrix in matrices]}
