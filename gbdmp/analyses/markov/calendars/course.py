"""Follows a chain's law through the intervals and the jumps of a mission."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.bounds import MissionMeasures
from gbdmp.analyses.markov.calendars.dates import Dates
from gbdmp.analyses.markov.calendars.flows import cheaper_flow
from gbdmp.analyses.markov.calendars.peaks import Peak, PeakSearch, points_within, search_grid
from gbdmp.analyses.markov.chain import Chain, Sparse
from gbdmp.analyses.markov.folded import FoldedChain
from gbdmp.analyses.markov.rewards import RewardChain
from gbdmp.analyses.markov.transient import Transient
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.results.estimates import Curve, Estimate


@dataclass(frozen=True)
class Course:
    """`down` is the chance at each time. `met` sums, for each kind of date, the laws just before it."""

    down: Array
    stays: Array
    met: Array
    peak: Peak | None


def course_of(folded: FoldedChain, transient: Transient, with_peak: bool = False) -> Course:
    return _follow(folded.chain, [jump.reached for jump in folded.jumps], folded.dates, transient, with_peak)


def measures_along(folded: FoldedChain, course: Course, transient: Transient) -> MissionMeasures:
    chain, until_down = folded.chain, folded.chain.until_down
    assert until_down
    stays_down = sparse.csr_array(until_down.down[None].astype(np.float64))
    jumps = [sparse.vstack([jump.until_down, stays_down], format="csr") for jump in folded.jumps]
    failed = _follow(until_down, jumps, folded.dates, transient, False).down
    on_dates = sum(met @ jump.failures for met, jump in zip(course.met, folded.jumps, strict=True))
    return MissionMeasures(
        Curve(course.down, course.down, course.down),
        Curve(failed, failed, failed),
        Estimate.exactly(min(1.0, course.stays[chain.down].sum() / transient.times[-1])),
        Estimate.exactly(course.stays @ chain.failure_rates + on_dates),
    )


def peak_without_dates(chain: Chain, transient: Transient) -> Peak:
    """By the plain transient methods, which have short cuts for one long interval."""
    problem, horizon = _problem(chain), transient.times[-1]

    def curve(times: Array) -> Array:
        return Transient(times, transient.max_seconds, transient.progress).expected(problem).values[:, 0]

    grid, search = search_grid(problem.pace, horizon), PeakSearch()
    times = np.append(grid[: points_within(grid, horizon)], horizon)
    search.add(0.0, times, curve(times), curve)
    return search.peak()


def _problem(chain: Chain) -> RewardChain:
    return RewardChain(chain.rates, chain.initial, chain.down[None].astype(np.float64))


def _follow(
    chain: Chain, jumps: Sequence[Sparse], dates: Dates, transient: Transient, with_peak: bool
) -> Course:
    problem, times, spans = _problem(chain), transient.times[:-1], dates.spans(transient.times[-1])
    flow = cheaper_flow(problem, spans, transient.progress)
    transient.check_cost(problem, flow.seconds)
    forwards = [sparse.csr_array(jump.T) for jump in jumps]
    starts = np.append(0.0, dates.times)
    # A time that falls on a date sees the state after it.
    firsts = np.append(np.searchsorted(times, starts * (1 - SAME_INSTANT)), len(times))
    law, search = chain.initial, PeakSearch()
    down, stays, met = np.empty(len(times)), np.zeros(len(law)), np.zeros((len(jumps), len(law)))
    for number, span in enumerate(spans.tolist()):
        transient.progress("Solving", number / len(spans))
        passage = flow.cross(law, span)
        law, stays = passage.end, stays + passage.stays
        if (within := slice(firsts[number], firsts[number + 1])).stop > within.start:
            down[within] = passage.curve(np.clip(times[within] - starts[number], 0, span))
        if with_peak:
            count = points_within(flow.grid, span)
            values = np.append(passage.on_grid(count), law @ problem.rewards[0])
            search.add(float(starts[number]), np.append(flow.grid[:count], span), values, passage.curve)
        if number < len(dates.times):
            met[dates.kind_of[number]] += law
            law = forwards[dates.kind_of[number]] @ law
    return Course(np.minimum(down, 1), stays, met, search.peak() if with_peak else None)
