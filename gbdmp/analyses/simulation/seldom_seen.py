"""Outages that a sample has seldom or never met, and that could move a mean by more than its interval.

An interval rests on the spread that was seen. A kind of outage that is due in only a few of the
histories may be missing from it, and then the interval is both too low and too narrow. The curves
need no such check: their intervals are exact whatever was seen.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gbdmp.analyses.simulation.approximation.outages import Kind
from gbdmp.analyses.simulation.totals import Totals
from gbdmp.kernel.walks import tally as rows

# Outages that are due in more histories than this show in the spread.
_SELDOM = 20
# For each mean: the field of an outage that it sums, and the row of its squares.
_MEANS = {
    "mean_unavailability": ("share", rows.DOWNTIME_SQUARED),
    "failures": ("number", rows.FAILURES_SQUARED),
}


@dataclass(frozen=True)
class Doubt:
    """`chance` is that of a history with such an outage, and `missing` what the measure may lack."""

    measure: str
    components: tuple[str, ...]
    chance: float
    missing: float


def doubts(kinds: Sequence[Kind], totals: Totals, risk: float) -> Iterator[Doubt]:
    for measure, (field, row) in _MEANS.items():
        estimate = totals.estimate(measure, risk)
        if estimate.value and estimate.high is not None:
            doubt = max(
                _candidates(measure, field, kinds, totals.runs, totals.sum(row)), key=_missing, default=None
            )
            if doubt and doubt.missing > estimate.high - estimate.value:
                yield doubt


def _candidates(
    measure: str, field: str, kinds: Sequence[Kind], runs: int, squares: float
) -> Iterator[Doubt]:
    """The worst kind, then the two worst, and so on while they are seldom due."""

    def mean(kind: Kind) -> float:
        return float(getattr(kind.outage, field))

    chance = total = 0.0
    largest = None
    for kind in sorted(filter(mean, kinds), key=lambda kind: -mean(kind) / kind.outage.chance):
        chance, total = chance + kind.outage.chance, total + mean(kind)
        if runs * chance > _SELDOM:
            return
        largest = max(largest or kind, kind, key=mean)
        # Histories of this size or more cannot sum to more than the squares over the size.
        seen = squares / (mean(kind) / kind.outage.chance) / runs
        yield Doubt(measure, largest.components, largest.outage.chance, total - seen)


def _missing(doubt: Doubt) -> float:
    return doubt.missing
