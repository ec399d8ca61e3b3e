"""Whether simulated totals could have come from a solution."""

from __future__ import annotations

import math

import numpy as np

from gbdmp.analyses.markov.calendars.dates import calendars_of
from gbdmp.analyses.simulation.result import FEW_FAILURES
from gbdmp.analyses.simulation.totals import Totals
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.model import Model
from gbdmp.results.estimates import Curve, Estimate
from gbdmp.results.measures import Solution

FALSE_ALARMS = 1e-3

# Bonferroni's split. The intervals of the curves are exact. Those of the means are not, and
# the number of runs may depend on the data, so a third or more of the risk is held in reserve.
_RISK_PER_CURVE = 0.25 * FALSE_ALARMS
_RISK_PER_MEAN = 0.05 * FALSE_ALARMS
RISK_OF_ACCOUNTS = 0.015 * FALSE_ALARMS
_NUMERICAL_ERROR = 1e-6


def disagreements(totals: Totals, solution: Solution, model: Model) -> tuple[str, ...]:
    """The measures whose interval, widened for all that is compared, misses the solution."""
    risk = _RISK_PER_CURVE / len(solution.times)
    # Histories this rare may all have been missed, and each could weigh as much as any can.
    unseen = -math.log(_RISK_PER_MEAN) / totals.runs
    most_failures = most_events(model, solution.horizon)
    missed = {
        "mean_unavailability": misses(
            totals.estimate("mean_unavailability", _RISK_PER_MEAN), solution.mean_unavailability, unseen
        ),
        "failures": misses(
            totals.estimate("failures", _RISK_PER_MEAN), solution.failures, unseen * most_failures
        ),
        "unavailability": misses(totals.curve("unavailability", risk), solution.unavailability),
        "unreliability": misses(totals.curve("unreliability", risk), solution.unreliability),
    }
    # A way of never failing, which makes the MTTF infinite, may be too rare for any sample to meet.
    if totals.first_failures and solution.mttf and solution.mttf.low != math.inf:
        missed["mttf"] = misses(totals.first_failures.mttf(_RISK_PER_MEAN), solution.mttf)
    return tuple(measure for measure, is_missed in missed.items() if is_missed)


def most_events(model: Model, horizon: float) -> float:
    """About as many as a history can have: the start, its dates, and the fastest race all the time."""
    dates = sum(horizon / calendar.every + 1 for calendar in calendars_of(model).values())
    return 1 + dates + horizon * core_of(model).greatest_total_rate


def can_tell_mttf(simulated: Estimate, solved: Estimate | None, runs: int) -> bool:
    """Not if either is only a lower bound."""
    if solved is None or solved.high is None or simulated.high is None:
        return False
    return simulated == solved if math.inf in (simulated.low, solved.low) else runs >= FEW_FAILURES


def misses(
    simulated: Estimate | Curve, solved: Estimate | Curve, above: float = 0.0, below: float = 0.0
) -> bool:
    """The simulated interval is widened by so much on each side."""
    low, high = _limits(simulated)
    floor, ceiling = _limits(solved)
    too_high = low - below > ceiling * (1 + np.sign(ceiling) * _NUMERICAL_ERROR)
    too_low = high + above < floor * (1 - np.sign(floor) * _NUMERICAL_ERROR)
    return bool(np.any(too_high | too_low))


def _limits(estimate: Estimate | Curve) -> tuple[np.ndarray, np.ndarray]:
    low, high = estimate.low, estimate.high
    return np.asarray(0.0 if low is None else low), np.asarray(math.inf if high is None else high)
