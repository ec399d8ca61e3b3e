"""Whether simulated totals could have come from a solution."""

from __future__ import annotations

import math

import numpy as np

from gbdmp.analyses.simulation.totals import Totals
from gbdmp.model.model import Model
from gbdmp.results.estimates import Curve, Estimate
from gbdmp.results.measures import Solution

FALSE_ALARMS = 1e-3

# Bonferroni's split. The intervals of the curves are exact. Those of the two means are not, and
# the number of runs may depend on the data, so two fifths of the risk are held in reserve.
_RISK_PER_CURVE = 0.25 * FALSE_ALARMS
_RISK_PER_MEAN = 0.05 * FALSE_ALARMS
_NUMERICAL_ERROR = 1e-6


def disagreements(totals: Totals, solution: Solution, model: Model) -> tuple[str, ...]:
    """The measures whose interval, widened for all that is compared, misses the solution."""
    risk = _RISK_PER_CURVE / len(solution.times)
    # Histories this rare may all have been missed, and each could weigh as much as any can.
    unseen = -math.log(_RISK_PER_MEAN) / totals.runs
    most_failures = 1 + solution.horizon * model.greatest_total_rate
    misses = {
        "mean_unavailability": _misses(
            totals.estimate("mean_unavailability", _RISK_PER_MEAN), solution.mean_unavailability, unseen
        ),
        "failures": _misses(
            totals.estimate("failures", _RISK_PER_MEAN), solution.failures, unseen * most_failures
        ),
        "unavailability": _misses(totals.curve("unavailability", risk), solution.unavailability),
        "unreliability": _misses(totals.curve("unreliability", risk), solution.unreliability),
    }
    return tuple(measure for measure, missed in misses.items() if missed)


def _misses(simulated: Estimate | Curve, solved: Estimate | Curve, allowance: float = 0.0) -> bool:
    low, high = _limits(simulated)
    floor, ceiling = _limits(solved)
    too_high = low > ceiling * (1 + _NUMERICAL_ERROR)
    too_low = high + allowance < floor * (1 - _NUMERICAL_ERROR)
    return bool(np.any(too_high | too_low))


def _limits(estimate: Estimate | Curve) -> tuple[np.ndarray, np.ndarray]:
    low, high = estimate.low, estimate.high
    return np.asarray(0.0 if low is None else low), np.asarray(math.inf if high is None else high)
