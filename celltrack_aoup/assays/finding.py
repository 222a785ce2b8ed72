"""A wound or a centre, from the places where the cells start. Their motion has no say, since it is what gets tested.

References
----------
Kulldorff (1997), A spatial scan statistic, Communications in Statistics - Theory and Methods 26, 1481-1496.
"""

import math
from itertools import product

import numpy as np
from scipy.spatial import ConvexHull, QhullError
from scipy.spatial.distance import cdist
from scipy.special import gammaincc, xlogy

# Fewer places show no shape.
_FEWEST_CELLS = 12
# More of them add time, and no precision that matters.
_MOST_CELLS = 2000
# The log-likelihood ratio that an empty region must reach. Evenly scattered cells reach it in about one field of thirty.
_LEAST_EVIDENCE = 11.0
# A few cells may be left in a wound. A region with more than this share of the others' density is only a thin place.
_FULLEST_GAP = 1 / 3
# A wound has cells on both sides, and a hole all around. With a smaller share on one side, it is the edge of a sheet.
_LEAST_ON_A_SIDE = 0.1
# A colony is round if it is at most this much longer than wide, and leaves its corners emptier than chance would.
_MOST_ELONGATED = 1.5
_ROUND_BELOW = 0.02
# The search tries lines two degrees apart, and centres and edges to about a fiftieth and a hundredth of the field.
_ANGLES = np.radians(np.arange(0, 180, 2))
_CENTRES_ACROSS = 48
_EDGES = 96
_AREA_POINTS_ACROSS = 96


def wound_between(starts: np.ndarray) -> tuple[float, ...] | None:
    """x and y of two points on the middle of the emptiest band between two sheets; None without a clear one."""
    cells = _thinned(starts)
    area = _spread_over(cells, _AREA_POINTS_ACROSS)
    if area is None:
        return None
    best, line = _LEAST_EVIDENCE, None
    inner = _within_the_outline(cells)
    for angle in _ANGLES:
        normal = np.array([np.cos(angle), np.sin(angle)])
        across = np.sort(cells @ normal)
        edges = np.linspace(across[0], across[-1], _EDGES)
        before = np.searchsorted(across, edges) / len(cells)
        area_before = np.searchsorted(np.sort(area @ normal), edges) / len(area)
        inner_before = np.searchsorted(np.sort(inner @ normal), edges) / len(inner)
        evidence = _emptiness(
            inner_before - inner_before[:, None], area_before - area_before[:, None], len(inner)
        )
        evidence *= np.minimum(before[:, None], 1 - before) >= _LEAST_ON_A_SIDE
        if evidence.max() > best:
            best = evidence.max()
            middle = edges[list(np.unravel_index(evidence.argmax(), evidence.shape))].mean()
            line = _line_across(cells, normal, middle)
    return line


def centre_among(starts: np.ndarray) -> tuple[float, ...] | None:
    """That of a hole that the cells surround, or else of a round colony; None without either. Its z is the cells' mean."""
    cells = _thinned(starts)
    area = _spread_over(cells, _AREA_POINTS_ACROSS // 2)
    if area is None:
        return None
    centre = starts.mean(axis=0)
    if (hole := _hole(cells, area)) is not None:
        centre[:2] = hole
    elif not (_is_round(starts) or _is_round(starts[:, :2])):
        return None
    return tuple(centre.tolist())


def _thinned(starts: np.ndarray) -> np.ndarray:
    """x and y of evenly picked ones, whatever order they come in."""
    cells = starts[np.lexsort(starts.T[:2]), :2]
    return np.asarray(cells[:: 1 + len(cells) // _MOST_CELLS])


def _spread_over(cells: np.ndarray, across: int) -> np.ndarray | None:
    """Points that cover the cells' outline evenly, and so measure areas in it. None if the cells span no area."""
    if len(cells) < _FEWEST_CELLS:
        return None
    try:
        outline = ConvexHull(cells)
    except QhullError:
        return None
    sides = outline.equations
    # A Fibonacci lattice has no rows that could line up with a band.
    place = np.arange(across**2) + 0.5
    lattice = np.column_stack([place / across**2, place * (np.sqrt(5) - 1) / 2 % 1])
    points = cells.min(axis=0) + lattice * np.ptp(cells, axis=0)
    inside = points[(points @ sides[:, :2].T + sides[:, 2] <= 0).all(axis=1)]
    return inside if len(inside) >= across and len(cells) > len(outline.vertices) + 1 else None


def _within_the_outline(cells: np.ndarray) -> np.ndarray:
    """Those that make the outline lie on it by definition, so they say nothing of how evenly it is filled."""
    return np.delete(cells, ConvexHull(cells).vertices, axis=0)


def _emptiness(of_the_cells: np.ndarray, of_the_area: np.ndarray, cells: int) -> np.ndarray:
    """Kulldorff's log-likelihood ratio for regions that hold these shares; 0 for one that is not nearly empty."""
    is_gap = of_the_cells * (1 - of_the_area) < _FULLEST_GAP * of_the_area * (1 - of_the_cells)
    is_gap &= (of_the_area > 0) & (of_the_cells >= 0)
    held, expected = np.where(is_gap, of_the_cells, 0.5), np.where(is_gap, of_the_area, 0.5)
    expected = np.minimum(expected, 1 - 1 / cells)
    return np.asarray(cells * (xlogy(held, held / expected) + xlogy(1 - held, (1 - held) / (1 - expected))))


def _line_across(cells: np.ndarray, normal: np.ndarray, offset: float) -> tuple[float, ...]:
    """Its two ends, level with the outermost cells."""
    along = np.array([normal[1], -normal[0]])
    ends = [offset * normal + reach * along for reach in ((cells @ along).min(), (cells @ along).max())]
    return tuple(np.concatenate(ends).tolist())


def _hole(cells: np.ndarray, area: np.ndarray) -> np.ndarray | None:
    centres = _spread_over(cells, _CENTRES_ACROSS)
    if centres is None:
        return None
    normals = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
    low, high = np.quantile(cells @ normals, [_LEAST_ON_A_SIDE, 1 - _LEAST_ON_A_SIDE], axis=0)
    centres = centres[((centres @ normals >= low) & (centres @ normals <= high)).all(axis=1)]
    if not len(centres):
        return None
    widest = np.ptp(cells, axis=0).max() / 2

    def share_within_each_radius(points: np.ndarray) -> np.ndarray:
        ring = np.minimum(cdist(centres, points) / widest * _EDGES, _EDGES).astype(int)
        counts = np.array([np.bincount(row, minlength=_EDGES + 1) for row in ring])
        return np.asarray(np.cumsum(counts[:, :-1], axis=1) / len(points))

    inner = _within_the_outline(cells)
    evidence = _emptiness(share_within_each_radius(inner), share_within_each_radius(area), len(inner))
    return centres[evidence.max(axis=1).argmax()] if evidence.max() > _LEAST_EVIDENCE else None


def _is_round(cells: np.ndarray) -> bool:
    """Whether the corners and the middle are emptier than those of a rectangle, or a box, that is full of cells.

    There, the number of cells that these empty places would hold on average follows a gamma distribution.
    """
    size = np.ptp(cells, axis=0)
    if not 0 < size.max() <= _MOST_ELONGATED * size.min():
        return False
    scaled = (cells - cells.min(axis=0)) / size
    dimensions = len(size)
    corners = [np.abs(scaled - corner).sum(axis=1).min() for corner in product((0, 1), repeat=dimensions)]
    empty = [edge**dimensions / math.factorial(dimensions) for edge in corners]
    empty.append(
        {2: np.pi, 3: 4 / 3 * np.pi}[dimensions] * np.linalg.norm(scaled - 0.5, axis=1).min() ** dimensions
    )
    missing = -len(cells) * np.log1p(-min(sum(empty), 0.99))
    return bool(gammaincc(len(empty), missing) < _ROUND_BELOW)
