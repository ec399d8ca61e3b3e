"""Which dates of two calendars can lie how far apart."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

from gbdmp.model.maintenance import Calendar
from gbdmp.model.model import Model

_FINEST_RATIO = 1000
_ROUNDING = 1e-9


def can_lie_apart(one: Calendar, other: Calendar, least: float, most: float) -> bool:
    """False proves that no date of `other` comes between `least` and `most` after a date of `one`.

    Their dates differ by that of the first ones, plus a multiple of the periods' greatest common divisor.
    """
    step = _common_divisor(one.every, other.every)
    if not step or most - least >= step:
        return True
    slack = _ROUNDING * max(one.first, other.first, one.every, other.every)
    return (other.first - one.first - least + slack) % step <= most - least + 2 * slack


def work_can_coincide(model: Model) -> bool:
    """Whether a task or a test can fall due with one of another calendar, or as a fixed life ends."""
    tasks = [task for each in model.components.values() if each.upkeep for task in each.upkeep.planned]
    processes = (each.process for each in model.components.values() if tasks)
    if any(t.law and t.law.certain and t.source not in p.failed for p in processes for t in p.transitions):
        return True
    if any(task.calendar is None for task in tasks):
        return len(tasks) > 1
    calendars = {task.calendar for task in tasks if task.calendar}
    return any(can_lie_apart(*pair, 0.0, 0.0) for pair in combinations(calendars, 2))


@lru_cache(maxsize=1024)
def _common_divisor(one: float, other: float) -> float:
    """0 if they have none that is plain."""
    ratio = Fraction(one / other).limit_denominator(_FINEST_RATIO)
    return other / ratio.denominator if math.isclose(ratio, one / other, rel_tol=1e-15) else 0.0
