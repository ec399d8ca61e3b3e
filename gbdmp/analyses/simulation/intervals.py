"""Confidence intervals that keep their coverage when failures are few. `risk` is 1 - confidence."""

from __future__ import annotations

import math
from collections.abc import Sequence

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


def share_of_a_sum(of_part: Sequence[float], of_whole: Sequence[float], risk: float) -> Estimate:
    """The sum of a part over that of its whole, given those sums, those of the squares, and of the products.

    It is Clopper and Pearson's interval for as many trials as would give the same variance (Korn and
    Graubard). That variance is judged as if a few more histories had been seen, each all or nothing.
    """
    (part, part_squares, products), (whole, whole_squares) = of_part, of_whole
    if not whole or not whole_squares:
        return Estimate(math.nan, 0.0, 1.0)
    share, effective = min(1.0, part / whole), whole / whole_squares * whole
    residuals = max(0.0, part_squares - 2 * share * products + share * share * whole_squares)
    seen = residuals / whole_squares / (share * (1 - share)) if 0 < share < 1 else 1.0
    trials = effective * (effective + _PRIOR_WEIGHT) / (effective * seen + _PRIOR_WEIGHT)
    hits, misses = share * trials, (1 - share) * trials
    low = special.betaincinv(hits, misses + 1, risk / 2) if hits else 0.0
    high = special.betainccinv(hits + 1, misses, risk / 2) if misses else 1.0
    return Estimate(share, float(low), float(high))
