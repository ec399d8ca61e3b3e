"""Confidence intervals that keep their coverage when failures are few. `risk` is 1 - confidence."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from gbdmp.kernel.tables.layout import Array
from gbdmp.results.estimates import Curve, Estimate

# The spread of the non-zero values is judged as if this many more had been seen.
_PRIOR_WEIGHT = 2


def proportions(counts: Array, runs: int, risk: float) -> Curve:
    """Clopper and Pearson's exact intervals."""
    hits = counts.astype(np.float64)
    misses = runs - hits
    low = special.betaincinv(np.maximum(hits, 1), misses + 1, risk / 2)
    high = special.betainccinv(hits + 1, np.maximum(misses, 1), risk / 2)
    return Curve(hits / runs, np.where(hits > 0, low, 0.0), np.where(misses > 0, high, 1.0))


def mean_of_mostly_zeros(
    total: float, squares: float, nonzero: int, runs: int, risk: float, prior_spread: float
) -> Estimate:
    """The mean of a variable that is often zero, as P(not zero) times its mean where it is not.

    The first factor has an exact interval, and the second that of a gamma law with the observed
    spread (variance over squared mean). Their widths are added in quadrature on the log scale
    (Zou and Donner's MOVER). With many failures this becomes the usual normal interval.
    """
    if total == 0:
        return Estimate(0.0, 0.0, None)
    observed = max(0.0, squares / total * nonzero / total - 1) * nonzero
    shape = nonzero * (nonzero - 1 + _PRIOR_WEIGHT) / (observed + prior_spread * _PRIOR_WEIGHT)
    share = proportions(np.array([nonzero]), runs, risk)
    # The gamma law's longer side serves both ways: a few large values make a sample skewed either way.
    of_mean = math.log(special.gammaincinv(shape, risk / 2) / shape)
    below = math.hypot(math.log(share.low[0] / share.value[0]), of_mean)
    above = math.hypot(math.log(share.high[0] / share.value[0]), of_mean)
    mean = total / runs
    return Estimate(mean, mean * math.exp(-below), mean * math.exp(above))
