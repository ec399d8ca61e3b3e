"""Estimates of what is lost by dropping the cut sets above an order (Hughes; Kervegant et al.)."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from scipy import special

from gbdmp.kernel.tables.layout import Array


def _hughes_terms(down: Array, orders: Array) -> Array:
    """R(k) = A alpha**k / k!, which bounds the chance that just k events have occurred."""
    if (down == 1).any():
        return np.full(len(orders), math.inf)
    alpha = (down / (1 - down)).sum()
    with np.errstate(over="ignore"):
        return np.asarray(
            np.exp(np.log1p(-down).sum() + special.xlogy(orders, alpha) - special.gammaln(orders + 1))
        )


def hughes_bound(down: Array, order: int) -> float:
    """The sum of R(k) above the order. As the tail of a Poisson law, it needs no subtraction."""
    if (down == 1).any():
        return math.inf
    alpha = (down / (1 - down)).sum()
    with np.errstate(over="ignore"):
        return float(np.exp(np.log1p(-down).sum() + alpha) * special.gammainc(order + 1, alpha))


def improved_bound(down: Array, order: int, by_order: Mapping[int, int]) -> float:
    """Each R(k) is capped by the number of cut sets times the likeliest set of k events there could be."""
    orders = np.arange(max(0, order + 1), max(by_order, default=-1) + 1)
    likeliest = np.cumprod([1.0, *np.sort(down)[::-1]])[orders]
    return float(
        np.minimum(_hughes_terms(down, orders), float(min(sum(by_order.values()), 10**300)) * likeliest).sum()
    )
