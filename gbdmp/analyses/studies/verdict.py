"""Whether simulated totals could have come from a solution."""

from __future__ import annotations

import math

import numpy as np

from gbdmp.analyses.simulation.result import FEW_FAILURES
from gbdmp.analyses.simulation.totals import Totals
from gbdmp.model.model import Model
from gbdmp.results.estimates import Curve, Estimate
from gbdmp.results.measures import Solution

FALSE_ALARMS = 1e-3

# Bonferroni's split. The intervals of the curves are exact. Those of the means are not, and
# the number of runs may depend on the data, so a third or more of the risk is held in reserve.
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
    # A way of never failing, which makes the MTTF infinite, may be too rare for any sample to meet.
    if totals.first_failures and solution.mttf and solution.mttf.low != math.inf:
        misses["mttf"] = _misses(totals.first_failures.mttf(_RISK_PER_MEAN), solution.mttf)
    return tuple(measure for measure, missed in misses.items() if missed)


def can_tell_mttf(simulated: Estimate, solved: Estimate | None, runs: int) -> bool:
    """Not if either is only a lower bound."""
    if solved is None or solved.high is None or simulated.high is None:
        return False
    return simulated == solved if math.inf in (simulated.low, solved.low) else runs >= FEW_FAILURES


def _misses(simulated: Estimate | Curve, solved: Estimate | Curve, allowance: float = 0.0) -> bool:
    low, high = _limits(simulated)
    floor, ceiling = _limits(solved)
    too_high = low > ceiling * (1 + _NUMERICAL_ERROR)
    too_low = high + allowance < floor * (1 - _NUMERICAL_ERROR)
    return bool(np.any(too_high | too_low))


def _limits(estimate: Estimate | Curve) -> tuple[np.ndarray, np.ndarray]:
    low, high = estimate.low, estimate.high
    return np.asarray(0.0 if low is None else low), np.asarray(math.inf if high is None else high)
