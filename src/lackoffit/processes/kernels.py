"""Kernels on points in several dimensions, and the product of a kernel matrix with some vectors."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from lackoffit._compile import inlined, vectorised
from lackoffit._types import Array
from lackoffit.errors import InputError
from lackoffit.processes import line_sums
from lackoffit.processes.exponential import exponentiate
from lackoffit.processes.fourier_sums import Box, Waves, cheapest_box

# A square tile of this side stays in the processor's cache.
TILE = 256
# Up to this many points, one compiled call can visit every pair and still leave Ctrl-C a short wait.
AT_ONCE = 8192


class Kernel(ABC):
    """A symmetric function of two points. Points are the rows of an array."""

    #: Whether the kernel is defined only on bounded points, so that the arctan map is part of it.
    bounded = False

    @abstractmethod
    def matrix(self, a: Array, b: Array) -> Array:
        """The kernel between each row of a and each row of b."""

    def diagonal(self, points: Array) -> Array:
        """The kernel between each point and itself."""
        blocks = (points[i : i + 64] for i in range(0, len(points), 64))
        return np.concatenate([self.matrix(block, block).diagonal() for block in blocks])

    def forms(self, points: Array, vectors: Array, workers: int = 1) -> Array:
        """v′Kv for each column v."""
        return np.einsum("tb,tb->b", vectors, self.apply(points, vectors, workers))

    def is_quadratic(self, points: Array) -> bool:
        """Whether a sum visits every pair of these points."""
        return True

    def across(self, a: Array, b: Array, vectors: Array) -> Array:
        """The kernel between a and b, times vectors that have a row for each point of b."""
        result, step = np.zeros((len(a), vectors.shape[1])), TILE**2 // min(max(len(a), 1), TILE)
        for first, other in product(range(0, len(a), TILE), range(0, len(b), step)):
            rows, columns = slice(first, first + TILE), slice(other, other + step)
            result[rows] += self.matrix(a[rows], b[columns]) @ vectors[columns]
        return result

    def apply(self, points: Array, vectors: Array, workers: int = 1) -> Array:
        """K @ vectors, a tile at a time. Each tile off the diagonal serves twice."""

        def band(first: int) -> Array:
            rows = slice(first, first + TILE)
            part = np.zeros(vectors[first:].shape)
            for other in range(first, len(points), TILE):
                columns = slice(other, other + TILE)
                tile = self.matrix(points[rows], points[columns])
                part[:TILE] += tile @ vectors[columns]
                if other > first:
                    part[other - first :][:TILE] += tile.T @ vectors[rows]
            return part

        firsts, result = range(0, len(points), TILE), np.zeros(vectors.shape)
        if workers == 1 or len(firsts) < 8:
            for first in firsts:
                result[first:] += band(first)
            return result
        with ThreadPoolExecutor(workers) as pool:
            for done in range(0, len(firsts), workers):  # a few at a time bounds the memory and the wait on Ctrl-C
                for first, part in zip(some := firsts[done : done + workers], pool.map(band, some), strict=True):
                    result[first:] += part
        return result


GAUSS, CAUCHY, TRIANGULAR, PICARD = range(4)


@dataclass(frozen=True)
class Product(Kernel):
    """A product, over the coordinates, of one of Leucht's four densities at the difference of the points."""

    kind: int

    @property
    def peak(self) -> float:
        """The one-dimensional density at zero."""
        return (1 / np.sqrt(2 * np.pi), 1 / np.pi, 1.0, 0.5)[self.kind]

    def matrix(self, a: Array, b: Array) -> Array:
        return _tile(self.kind, np.ascontiguousarray(a), np.ascontiguousarray(b.T), self.peak ** a.shape[1])

    def diagonal(self, points: Array) -> Array:
        return np.full(len(points), self.peak ** points.shape[1])

    def _box(self, points: Array, vectors: int) -> Box | None:
        return cheapest_box(points, vectors) if self.kind == GAUSS else None

    def is_quadratic(self, points: Array) -> bool:
        return points.shape[1] > 1 and self._box(points, 1) is None

    def forms(self, points: Array, vectors: Array, workers: int = 1) -> Array:
        if (box := self._box(points, vectors.shape[1])) is None:
            if points.shape[1] == 1 or vectors.shape[1] > 1 or len(points) > AT_ONCE:
                return super().forms(points, vectors, workers)
            a, b, vector = (np.array(each, order="C") for each in (points, points.T, vectors[:, 0]))
            peak = self.peak ** points.shape[1]
            return np.array([2 * _above_diagonal(self.kind, a, b, vector, peak) + peak * np.sum(vector**2)])
        near, far = box.inside, ~box.inside
        # A pair of one near and one far point counts twice.
        crossed = self.across(points[far], points, vectors * (1 + near)[:, None])
        return Waves(points[near], box).forms(vectors[near]) + np.einsum("tb,tb->b", vectors[far], crossed)

    def apply(self, points: Array, vectors: Array, workers: int = 1) -> Array:
        result = None
        if box := self._box(points, 2 * vectors.shape[1]):
            near, far, result = box.inside, ~box.inside, np.empty(vectors.shape)
            result[far] = self.across(points[far], points, vectors)
            result[near] = Waves(points[near], box).apply(vectors[near])
            result[near] += self.across(points[near], points[far], vectors[far])
        elif points.shape[1] == 1:
            x, vectors = points.ravel(), np.ascontiguousarray(vectors)
            if self.kind == PICARD:
                result = self.peak * line_sums.exponential(x, vectors)
            elif self.kind == TRIANGULAR:
                result = line_sums.triangular(x, vectors)
            else:
                result = line_sums.interpolated(super().apply, x, vectors, 2.0 if self.kind == GAUSS else 0.8)
        return super().apply(points, vectors, workers) if result is None else result


@vectorised
def _tile(kind: int, a: Array, b: Array, peak: float) -> Array:
    """b has one row for each coordinate."""
    tile = np.empty((len(a), b.shape[1]))
    for i in range(len(a)):
        _fill(tile[i], kind, a[i], b, 0, peak)
    return tile


@vectorised
def _above_diagonal(kind: int, a: Array, b: Array, vector: Array, peak: float) -> float:
    """The part of v′Kv above the diagonal, without storing a tile. b is the transpose of a."""
    total, space = 0.0, np.empty(2 * TILE)
    for start in range(0, len(a), len(space)):
        stop = min(start + len(space), len(a))
        for i in range(stop - 1):
            first, inner = max(start, i + 1), 0.0
            row, others = space[: stop - first], vector[first:]
            _fill(row, kind, a[i], b, first, peak)
            for j in range(len(row)):
                inner += row[j] * others[j]
            total += vector[i] * inner
    return total


@inlined
def _fill(row: Array, kind: int, point: Array, b: Array, first: int, peak: float) -> None:
    """The kernel between a point and the columns of b from `first` on."""
    row[:] = np.log(peak) if kind in (GAUSS, PICARD) else peak
    for m in range(len(b)):
        x, others = point[m], b[m, first:]
        if kind == GAUSS:
            for j in range(len(row)):
                row[j] -= 0.5 * (x - others[j]) ** 2
        elif kind == PICARD:
            for j in range(len(row)):
                row[j] -= abs(x - others[j])
        elif kind == CAUCHY:
            for j in range(len(row)):
                row[j] /= 1 + (x - others[j]) ** 2
        else:
            for j in range(len(row)):
                row[j] *= max(1 - abs(x - others[j]), 0.0)
    if kind in (GAUSS, PICARD):
        exponentiate(row)


class Exponential(Kernel):
    """The mean of exp(t₀ + t'a)·exp(t₀ + t'b) over t uniform on a cube from −1 to 1, which has a closed form."""

    bounded = True

    def matrix(self, a: Array, b: Array) -> Array:
        tile = np.full((len(a), len(b)), np.sinh(2) / 2)
        for x, y in zip(a.T, b.T, strict=True):
            total = np.maximum(np.abs(x[:, None] + y), 1e-9)
            tile *= np.sinh(total) / total
        return tile

    def is_quadratic(self, points: Array) -> bool:
        return points.shape[1] > 1

    def apply(self, points: Array, vectors: Array, workers: int = 1) -> Array:
        if np.abs(points).max(axis=0).sum() > 150:
            raise InputError("The exponential kernel overflows at this bandwidth. Raise the bandwidth.")
        result = None
        if points.shape[1] == 1:
            result = line_sums.interpolated(super().apply, points.ravel(), np.ascontiguousarray(vectors), 2.0)
        return super().apply(points, vectors, workers) if result is None else result


class Logistic(Kernel):
    """The same with the logistic function in place of exp.

    A Gauss-Legendre rule, with enough nodes for an error below 1e-12, writes it as a kernel of low rank.
    """

    bounded = True
    MOST_NODES = 200_000

    def _rule(self, points: Array) -> tuple[Array, Array]:
        # The logistic function has poles at ±iπ. They set the geometric rate at which each rule converges.
        distance = np.pi / np.maximum(np.append(1.0, np.abs(points).max(axis=0)), 0.1)
        sizes = np.ceil(14 / np.arcsinh(distance)).astype(int)
        if np.prod(sizes, dtype=float) > self.MOST_NODES:
            raise InputError(
                f"The logistic kernel needs too many quadrature nodes for {points.shape[1]} regressors at this "
                "bandwidth. Use kernel='exponential', fewer lags or a larger bandwidth."
            )
        return _half_cube(tuple(sizes))

    def is_quadratic(self, points: Array) -> bool:
        return False

    def _features(self, points: Array, nodes: Array) -> Array:
        # logistic(s) = (1 + tanh(s/2))/2, and tanh is odd: the cross terms cancel, and half the cube is enough.
        return np.tanh((nodes[0] + points @ nodes[1:]) / 2)

    def matrix(self, a: Array, b: Array) -> Array:
        nodes, mass = self._rule(np.vstack([a, b]))
        return (1 + (self._features(a, nodes) * mass) @ self._features(b, nodes).T) / 4

    def apply(self, points: Array, vectors: Array, workers: int = 1) -> Array:
        nodes, mass = self._rule(points)
        result = np.tile(vectors.sum(axis=0), (len(points), 1))
        step = max(TILE**2 // len(points), 16)
        for first in range(0, len(mass), step):
            features = self._features(points, nodes[:, first : first + step])
            result += features @ (mass[first : first + step, None] * (features.T @ vectors))
        return result / 4


@cache
def _half_cube(sizes: tuple[int, ...]) -> tuple[Array, Array]:
    """The nodes with t₀ > 0, one in each column, and their masses, which add up to 1."""
    rules = [np.polynomial.legendre.leggauss(size + (size % 2) * (j == 0)) for j, size in enumerate(sizes)]
    nodes, mass = (np.array(list(product(*part))) for part in zip(*rules, strict=True))
    kept = nodes[:, 0] > 0
    return nodes[kept].T.copy(), mass[kept].prod(axis=1) / 2 ** (len(sizes) - 1)


@dataclass(frozen=True)
class Given(Kernel):
    """A user's function of two arrays of points."""

    function: Callable[[Array, Array], Array]

    def matrix(self, a: Array, b: Array) -> Array:
        return self.function(a, b)


NAMED: dict[str, Kernel] = {
    "gauss": Product(GAUSS),
    "cauchy": Product(CAUCHY),
    "triangular": Product(TRIANGULAR),
    "picard": Product(PICARD),
    "exponential": Exponential(),
    "logistic": Logistic(),
}
