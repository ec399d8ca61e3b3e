"""The unavailability of a safety function, in the words of IEC 61508."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from gbdmp.model.model import Model
from gbdmp.results.estimates import Curve, Estimate
from gbdmp.results.measures import Pfd

# In low-demand mode, SIL n needs a PFDavg below the nth of these (IEC 61508-1, Table 2).
_SIL_LIMITS = 1e-1, 1e-2, 1e-3, 1e-4


def has_hidden_failures(model: Model) -> bool:
    return any(each.key in ("hidden", "standby_hidden") for each in model.plant_keys)


def pfd_of(average: Estimate, is_trusted: bool = True) -> Pfd:
    if not is_trusted or average.low is None or average.high is None:
        return Pfd(average, None, None)
    return Pfd(average, _band(average.high), _band(average.low))


def _band(average: float) -> int:
    return sum(average < limit for limit in _SIL_LIMITS)


def with_sampled_peak(pfd: Pfd, times: Sequence[float], curve: Curve, at_once: Curve) -> Pfd:
    """The intervals of `at_once` hold at all the times together.

    The highest estimate was chosen for being high, so its lower limit comes from those. The upper one
    needs no widening: it can only miss if the interval at the true peak does.
    """
    top = int(curve.value.argmax())
    peak = Estimate(float(curve.value[top]), float(at_once.low.max()), float(curve.high.max()))
    return replace(pfd, peak=peak, peak_time=times[top] if peak.value else None)
