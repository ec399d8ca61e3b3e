"""The mean of a curve that jumps at known times, by adaptive Gauss-Legendre quadrature between them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gbdmp.kernel.tables.layout import Array
from gbdmp.model.instants import SAME_INSTANT

_TOLERANCE = 1e-8
_GROWTH = 8
_ROUGH, _FINE = (np.polynomial.legendre.leggauss(count) for count in (5, 10))
_NODES = (np.concatenate([_ROUGH[0], _FINE[0]]) + 1) / 2


def mean_of(
    curve: Callable[[Array], Array], breaks: Array, horizon: float, pace: float, most_points: int
) -> float | None:
    """None if it needs more than `most_points`. After a break, the curve may move at the rate `pace`."""
    starts, ends = _graded(np.unique([0.0, *breaks[breaks < horizon], horizon]), pace)
    total = 0.0
    while len(starts):
        most_points -= len(starts) * len(_NODES)
        if most_points < 0:
            return None
        widths = ends - starts
        values = curve((starts[:, None] + widths[:, None] * _NODES).ravel()).reshape(len(starts), -1)
        rough_values, fine_values = np.split(values, [len(_ROUGH[0])], axis=1)
        rough, fine = rough_values @ _ROUGH[1] * widths / 2, fine_values @ _FINE[1] * widths / 2
        # The rough rule's error is far larger than the fine one's. Each piece gets its share of the whole.
        allowed = _TOLERANCE * np.maximum(fine, (total + fine.sum()) * np.maximum(widths / horizon, 1e-6))
        done = (abs(fine - rough) <= allowed) | (widths <= 100 * SAME_INSTANT * ends)
        total += fine[done].sum()
        middles = (starts + widths / 2)[~done]
        starts, ends = np.concatenate([starts[~done], middles]), np.concatenate([middles, ends[~done]])
    return float(total / horizon)


def _graded(edges: Array, pace: float) -> tuple[Array, Array]:
    """Pieces that are short just after each break, or the nodes could all miss the repairs there."""
    cuts, widths = [edges], np.diff(edges)
    length = max(1 / pace if pace else np.inf, 100 * SAME_INSTANT * edges[-1])
    while (longer := widths > 2 * length).any():
        cuts.append(edges[:-1][longer] + length)
        length *= _GROWTH
    edges = np.unique(np.concatenate(cuts))
    return edges[:-1], edges[1:]
