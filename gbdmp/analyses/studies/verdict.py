"""Whether simulated totals could have come from a solution."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from gbdmp.analyses.details import details_of
from gbdmp.analyses.markov.calendars.dates import calendars_of
from gbdmp.analyses.simulation.ledger_totals import SampledBalances
from gbdmp.analyses.simulation.result import FEW_FAILURES
from gbdmp.analyses.simulation.totals import Totals
from gbdmp.model.lowering.accounts import Accounts
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.model import Model
from gbdmp.results.estimates import Curve, Estimate
from gbdmp.results.measures import Solution

FALSE_ALARMS = 1e-3

# Bonferroni's split. The intervals of the curves are exact. Those of the means are not, and
# the number of runs may depend on the data, so a third or more of the risk is held in reserve.
_RISK_PER_CURVE = 0.25 * FALSE_ALARMS
_RISK_PER_MEAN = 0.05 * FALSE_ALARMS
_RISK_OF_DETAILS = 0.015 * FALSE_ALARMS
_NUMERICAL_ERROR = 1e-6


def disagreements(totals: Totals, solution: Solution, model: Model) -> tuple[str, ...]:
    """The measures whose interval, widened for all that is compared, misses the solution."""
    risk = _RISK_PER_CURVE / len(solution.times)
    # Histories this rare may all have been missed, and each could weigh as much as any can.
    unseen = -math.log(_RISK_PER_MEAN) / totals.runs
    most_failures = _most_events(model, solution.horizon)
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


def disagreements_on_details(totals: Totals, solution: Solution, accounts: Accounts) -> tuple[str, ...]:
    """Such as "downtime of P.1". All these comparisons share one risk."""
    solved = {
        (section, name, figure): estimate
        for section in ("components", "crews", "stocks")
        for name, part in (getattr(solution, section) or {}).items()
        for figure, estimate in vars(part).items()
        if estimate is not None
    }
    if not solved or not totals.ledger:
        return ()
    risk, horizon = _RISK_OF_DETAILS / len(solved), solution.horizon
    simulated = details_of(accounts, SampledBalances(totals.ledger, totals.runs, risk))
    # As for the means, rare histories may all have been missed. One of them holds this much at most.
    unseen, events = -math.log(risk) / totals.runs, _most_events(accounts.core, horizon)
    jobs = max((len(queue.jobs) for queue in accounts.core.queues.values()), default=0)
    most = {"failures": events, "used": events * jobs, "stock_outs": events * jobs, "utilisation": 1.0}

    def is_missed(section: str, name: str, figure: str) -> bool:
        ours, theirs = getattr(simulated[section][name], figure), solved[section, name, figure]
        if figure != "downtime_share":
            return _misses(ours, theirs, unseen * most.get(figure, horizon))
        # Such histories could take a share from the others, as well as add to its own.
        moved = unseen / solution.mean_unavailability.value if solution.mean_unavailability.value else 1.0
        return _misses(replace(ours, low=ours.low - moved), theirs, moved)

    return tuple(
        f"{figure} of {name}" for section, name, figure in solved if is_missed(section, name, figure)
    )


def _most_events(model: Model, horizon: float) -> float:
    """About as many as a history can have: the start, its dates, and the fastest race all the time."""
    dates = sum(horizon / calendar.every + 1 for calendar in calendars_of(model).values())
    return 1 + dates + horizon * core_of(model).greatest_total_rate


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
