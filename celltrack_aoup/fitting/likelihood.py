"""Maximum likelihood on the positions. Times count frames, and lengths are in units of a typical step."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..core import progress
from ..core.compiled import over_tracks
from ..core.tracks import Tracks
from .covariance import basis
from .kalman import filter_tracks, transitions
from .surface import LOG_P, OBJECTIVE, SHORTEST_P, A, C, Surface, Terms, grid_around, longest_P, polish

_NANOSECONDS_PER_SPOT = 80


class Likelihood:
    """-2 log L of one experiment, as a function of (a, b, c) and log P."""

    def __init__(self, tracks: Tracks, scale: float, exposure: float) -> None:
        self.offsets, self.exposure, self.steps = tracks.offsets, exposure, tracks.counts - 1.0
        starts = tracks.position[tracks.offsets[:-1]]
        self.position = (tracks.position - np.repeat(starts, tracks.counts, axis=0)) / np.sqrt(scale)
        gaps = np.diff(tracks.frame, prepend=0)
        gaps[tracks.offsets[:-1]] = 0
        distinct, self.gap = np.unique(gaps, return_inverse=True)
        self.gaps = np.where(distinct > 0, distinct, exposure).astype(float)

    def at(self, log_P: float) -> Callable[[np.ndarray], np.ndarray]:
        """The function of (a, b, c) that gives, per track, the value, the gradient and the information."""
        carried, per_unit = transitions(self.gaps, np.exp(log_P), self.exposure)
        sizes = basis(np.array([1]), log_P, self.exposure)[0]

        def per_track(beta: np.ndarray) -> np.ndarray:
            step = 1e-6 * (beta @ (sizes * [min(1, np.exp(-log_P)), 1, 1])) / sizes
            betas = beta + np.vstack([np.zeros(3), np.diag(step)])
            added = np.ascontiguousarray(np.einsum("ft,gtij->gfij", betas / self.position.shape[1], per_unit))
            out = np.zeros((len(self.steps), 13))

            def work(first: int, last: int) -> None:
                filter_tracks(
                    self.offsets[first : last + 1], self.gap, self.position, carried, added, out[first:last]
                )

            over_tracks(work, self.offsets * _NANOSECONDS_PER_SPOT)
            return out / np.concatenate([[1], step, np.outer(step, step).ravel()])

        return per_track

    def solve(self, log_P: float, start: np.ndarray, terms: Terms, tolerance: float) -> "Node":
        """Fisher scoring for a, b and c at one P, from a solution at a P nearby."""
        per_track = self.at(log_P)
        sizes, old_sizes = (basis(np.array([1]), each, self.exposure)[0] for each in (log_P, start[LOG_P]))
        beta = start[:LOG_P] * old_sizes / sizes * [1, terms.fast, 1]
        beta[A] = max(beta[A], 1e-3 / sizes[A]) if beta @ sizes < 1e-3 else beta[A]
        beta[C] = beta[C] if terms.offset is None else terms.offset
        node = Node(log_P, beta, per_track(beta))
        for _ in range(50):
            target = node.minimum(terms)
            if node.value - target[OBJECTIVE] < tolerance:
                break
            for share in (1.0, 0.5, 0.1, 0.01):
                beta = node.beta + share * (target[:LOG_P] - node.beta)
                if beta.any() and (trial := Node(log_P, beta, per_track(beta))).value < node.value:
                    node = trial
                    break
            else:
                break
        return node

    def profile(self, grid: np.ndarray, start: np.ndarray, terms: Terms) -> list["Node"]:
        """A node at each log P of the grid, working outwards from ``start``."""
        middle = int(np.searchsorted(grid, start[LOG_P]).clip(0, len(grid) - 1))
        order: Iterable[int] = [*range(middle, len(grid)), *range(middle - 1, -1, -1)]
        nodes: dict[int, Node] = {}
        if len(self.position) > 100_000:
            order = progress.steps(order, "Likelihood", len(grid))
        for index in order:
            near = nodes.get(index - 1) or nodes.get(index + 1)
            nodes[index] = self.solve(grid[index], near.minimum(terms) if near else start, terms, 0.5)
        return [nodes[index] for index in range(len(grid))]

    def scan(self, start: np.ndarray, terms: Terms, longest_lag: int) -> np.ndarray:
        """The best fit on an even grid over all P."""
        grid = np.arange(np.log(SHORTEST_P), np.log(longest_P(longest_lag)), 0.6)
        nodes = self.profile(grid, start, terms)
        return surface(nodes, np.array([[node.per_track[:, :4].sum(axis=0) for node in nodes]])).minimum(
            terms
        )[0]

    def best(self, start: np.ndarray, terms: Terms, longest_lag: int) -> np.ndarray:
        rough = self.scan(start, terms, longest_lag)
        near = self.solve(rough[LOG_P], rough, terms, 1e-4).minimum(terms)
        return polish(
            lambda log_P: self.solve(log_P, near, terms, 1e-5).minimum(terms), near[LOG_P], longest_lag, 0.6
        )

    def around(self, solution: np.ndarray, terms: Terms, longest_lag: int) -> list["Node"]:
        return self.profile(grid_around(solution[LOG_P], longest_lag, 0.35), solution, terms)


@dataclass(frozen=True, eq=False)
class Node:
    """The likelihood's value, gradient and information per track, at one point."""

    log_P: float
    beta: np.ndarray
    per_track: np.ndarray

    @property
    def value(self) -> float:
        return float(self.per_track[:, 0].sum())

    def minimum(self, terms: Terms) -> np.ndarray:
        return surface([self], self.per_track[:, :4].sum(axis=0)[None, None]).minimum(terms)[0]


def surface(nodes: list[Node], totals: np.ndarray) -> Surface:
    """The quadratic form around the nodes, for experiments with these values and gradients.

    ``totals`` has the shape (experiments, nodes, 4). Minimizing it is one step of Fisher scoring.
    """
    beta = np.array([node.beta for node in nodes])
    gram = np.array([node.per_track[:, 4:].sum(axis=0).reshape(3, 3) for node in nodes])
    pull, gradient = np.einsum("nij,nj->ni", gram, beta), totals[..., 1:]
    constant = totals[..., 0] + ((pull - gradient) * beta).sum(axis=-1)
    return Surface(np.array([node.log_P for node in nodes]), constant, pull - gradient / 2, gram)
