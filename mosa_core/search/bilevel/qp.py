"""Small dense quadratic programs (QP).

A run solves tens of thousands, so they are compiled here: a call to scipy for each would take a
hundred times as long.
"""

import numpy as np

from mosa_core.arrays import Floats, compiled
from mosa_core.search.bilevel.constants import (
    LEAST_CURVATURE,
    LEAST_INDEPENDENCE,
    QP_STEPS_A_ROW,
    QP_TOLERANCE,
)


@compiled
def solve_qp(
    hessian: Floats, linear: Floats, rows: Floats, limits: Floats, point: Floats, duals: Floats
) -> None:
    """Minimise point'H point / 2 + linear'point with rows @ point <= limits.

    Goldfarb and Idnani's dual method (1983). H is made positive definite where it is not, and
    overwritten. `point` and `duals` are written.
    """
    size = len(linear)
    _factorise(hessian)
    # With H = LL', work on z = L'point, in which the objective is a squared distance.
    z, normal, part = np.zeros(size), np.zeros(size), np.zeros(size)
    _forward(hessian, linear, -1.0, z)
    active, count = np.zeros(size, dtype=np.int64), 0
    normals, basis = np.zeros((size, size)), np.zeros((size, size))
    triangle, shift = np.zeros((size, size + 1)), np.zeros(size)
    duals[:] = 0.0
    adding, excess = -1, 0.0
    for _ in range(QP_STEPS_A_ROW * len(limits)):
        if adding < 0:
            _backward(hessian, z, point)
            excess = QP_TOLERANCE
            for c in range(len(limits)):
                over = _dot(rows[c], point) - limits[c]
                if over > excess and duals[c] == 0.0:
                    adding, excess = c, over
            if adding < 0:
                return
            _forward(hessian, rows[adding], 1.0, normal)
        length = _split(normal, basis, count, part, shift)
        free = count < size and length**2 > LEAST_INDEPENDENCE * _dot(normal, normal)
        distance, leaving = excess / length**2 if free else np.inf, -1
        for a in range(count):
            triangle[a, count] = shift[a]
        for a in range(count - 1, -1, -1):
            for b in range(a + 1, count):
                shift[a] -= triangle[a, b] * shift[b]
            shift[a] /= triangle[a, a]
            if shift[a] > 0 and duals[active[a]] < distance * shift[a]:
                distance, leaving = duals[active[a]] / shift[a], a
        if distance == np.inf:
            break
        for a in range(count):
            duals[active[a]] -= distance * shift[a]
        duals[adding] += distance
        if free:
            excess -= distance * length**2
            for j in range(size):
                z[j] -= distance * part[j]
        if leaving < 0:
            active[count], triangle[count, count] = adding, length
            for j in range(size):
                normals[count, j], basis[count, j] = normal[j], part[j] / length
            adding, count = -1, count + 1
            continue
        duals[active[leaving]] = 0.0
        count -= 1
        for a in range(leaving, count):
            active[a] = active[a + 1]
            triangle[a, a] = _split(normals[a + 1], basis, a, part, shift)
            for j in range(size):
                normals[a, j], basis[a, j] = normals[a + 1, j], part[j] / triangle[a, a]
            for b in range(a):
                triangle[b, a] = shift[b]
    _backward(hessian, z, point)


@compiled
def _split(vector: Floats, basis: Floats, count: int, rest: Floats, along: Floats) -> float:
    """Into its parts `along` the first `count` rows of `basis`, and the `rest`, whose length
    is returned. The second pass removes the rounding errors of the first."""
    for j in range(len(vector)):
        rest[j], along[j] = vector[j], 0.0
    for _ in range(2):
        for a in range(count):
            share = _dot(basis[a], rest)
            along[a] += share
            for j in range(len(vector)):
                rest[j] -= share * basis[a, j]
    return _dot(rest, rest) ** 0.5


@compiled
def _factorise(matrix: Floats) -> None:
    """Gill and Murray's modified Cholesky factor, in the lower triangle."""
    size = len(matrix)
    bound = LEAST_CURVATURE
    for j in range(size):
        for i in range(j):
            if matrix[j, i] != 0.0:  # an unknown that stands alone may be on another scale
                bound = max(bound, abs(matrix[j, i]), abs(matrix[j, j]), abs(matrix[i, i]))
    for j in range(size):
        widest = 0.0
        for i in range(j, size):
            for c in range(j):
                matrix[i, j] -= matrix[i, c] * matrix[j, c]
            if i > j:
                widest = max(widest, abs(matrix[i, j]))
        matrix[j, j] = max(abs(matrix[j, j]), widest**2 / bound, LEAST_CURVATURE) ** 0.5
        for i in range(j + 1, size):
            matrix[i, j] /= matrix[j, j]


@compiled
def _forward(factor: Floats, vector: Floats, sign: float, out: Floats) -> None:
    for i in range(len(out)):
        total = sign * vector[i]
        for j in range(i):
            total -= factor[i, j] * out[j]
        out[i] = total / factor[i, i]


@compiled
def _backward(factor: Floats, vector: Floats, out: Floats) -> None:
    for i in range(len(out) - 1, -1, -1):
        total = vector[i]
        for j in range(i + 1, len(out)):
            total -= factor[j, i] * out[j]
        out[i] = total / factor[i, i]


@compiled
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for j in range(len(first)):
        total += first[j] * second[j]
    return total
