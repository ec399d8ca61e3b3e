"""Several designs simulated on the same random numbers, and their differences from the first."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gbdmp.analyses.economy import Economy
from gbdmp.analyses.simulation.batches import Outcome, run_batches
from gbdmp.analyses.simulation.executors import BatchRunner
from gbdmp.analyses.simulation.intervals import mean_of_mostly_zeros, proportions
from gbdmp.analyses.simulation.kernel_engine import Books, KernelEngine
from gbdmp.analyses.simulation.sampler import Sampler
from gbdmp.analyses.simulation.stopping import Limits, StoppingRule
from gbdmp.analyses.simulation.totals import Totals
from gbdmp.common.progress import Progress
from gbdmp.kernel.compiling.jit import stopwatch
from gbdmp.kernel.containers.exact_sum import DIGITS, add_all, carried, exact_value
from gbdmp.kernel.tables.layout import Array
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import ECONOMY, MEASURES

_PRIOR_SPREAD = 1.0
_PAIRED = (*MEASURES, "mttf", *ECONOMY)


@dataclass(frozen=True)
class PairedTotals:
    """For each design and measure, the histories that did worse than the first design's, and better.

    `sums` is indexed by design, measure, side, and power; `counts` by the first three.
    """

    designs: tuple[Totals, ...]
    sums: Array
    counts: Array

    @property
    def runs(self) -> int:
        return self.designs[0].runs

    def __add__(self, later: PairedTotals) -> PairedTotals:
        designs = tuple(a + b for a, b in zip(self.designs, later.designs, strict=True))
        return PairedTotals(designs, carried(self.sums + later.sums), self.counts + later.counts)

    @property
    def mttf_is_given_up(self) -> bool:
        return any(totals.mttf_is_given_up for totals in self.designs)

    def is_paired(self, design: int, measure: str) -> bool:
        """A history that never went down has no time to failure to subtract."""
        both = self.designs[0].first_failures, self.designs[design].first_failures
        return measure != "mttf" or all(each and each.all_failed for each in both)

    def difference(self, design: int, measure: str, risk: float, size: float = 1.0) -> Estimate:
        """The excess less the shortfall, each with an interval that holds when it is seldom seen.

        No history counts in both, so the two are correlated negatively, by a known amount. A side that
        was never seen is judged by one more history, which differs by this `size`. Costs that are the same in
        every history of a design are left out.
        """
        sides = [self._side(design, measure, side, risk) for side in (0, 1)]
        (more, more_moment), (less, less_moment) = sides
        spreads = (more_moment - more.value**2) * (less_moment - less.value**2)
        opposed = min(1.0, more.value * less.value / math.sqrt(spreads)) if spreads > 0 else 0.0

        def reach(up: Estimate, down: Estimate) -> float | None:
            if up.high is None:
                return None
            a, b = up.high - up.value, down.value - (down.low or 0.0)
            return math.sqrt(a * a + b * b + 2 * opposed * a * b)

        value, below, above = more.value - less.value, reach(less, more), reach(more, less)
        if below is None or above is None:
            unseen = size * float(proportions(np.zeros(1), self.runs, risk).high[0])
            below = math.hypot(unseen, more.value - (more.low or 0.0)) if below is None else below
            above = math.hypot(unseen, less.value - (less.low or 0.0)) if above is None else above
        return Estimate(value, value - below, value + above)

    def _side(self, design: int, measure: str, side: int, risk: float) -> tuple[Estimate, float]:
        """With its second moment."""
        cell = design, _PAIRED.index(measure), side
        total, squares = (float(exact_value(digits)) for digits in self.sums[cell])
        if measure in ("unavailability", "unreliability"):
            return proportions(self.counts[cell][None], self.runs, risk)[0], squares / self.runs
        mean = mean_of_mostly_zeros(total, squares, int(self.counts[cell]), self.runs, risk, _PRIOR_SPREAD)
        return mean, squares / self.runs


@dataclass(frozen=True)
class _PairedEngine:
    engines: tuple[KernelEngine, ...]

    def new_runner(self) -> BatchRunner:
        walkers = [engine.new_walkers() for engine in self.engines]
        economies = [Economy(engine.ledgers.accounts) if engine.ledgers else None for engine in self.engines]

        def run(runs: range, stop: Array) -> PairedTotals | None:
            sums = np.zeros((len(walkers), len(_PAIRED), 2, 2, DIGITS), np.int64)
            counts = np.zeros(sums.shape[:3], np.int64)
            designs: list[Totals] = []
            for design, engine in enumerate(self.engines):
                if not (books := engine.fill_books(walkers[design], runs, stop, paired=True)):
                    return None
                designs.append(Totals.of(*books.tallies, ledger=books.ledger))
                outcomes = _outcomes(books, economies[design])
                if design == 0:
                    first = outcomes
                else:
                    _add_differences(outcomes, first, sums[design], counts[design])
            return PairedTotals(tuple(designs), sums, counts)

        return run

    def effort(self, totals: PairedTotals) -> float:
        return max(engine.effort(own) for engine, own in zip(self.engines, totals.designs, strict=True))


def _outcomes(books: Books, economy: Economy | None) -> dict[str, Array]:
    """Of each history, for each measure that the design has."""
    outcomes = {name: books.tallies[0].outcomes[name] for name in MEASURES}
    outcomes["mttf"] = books.tallies[-1].outcomes["mttf"]
    if economy and books.ledger:
        outcomes |= economy.outcomes(*(books.ledger.outcomes[name] for name in ("lost", "short", "cost")))
    return outcomes


def _add_differences(
    outcomes: Mapping[str, Array], of_first: Mapping[str, Array], sums: Array, counts: Array
) -> None:
    for measure, name in enumerate(_PAIRED):
        if name not in outcomes or name not in of_first:
            continue
        differences = outcomes[name] - of_first[name]
        values = differences[differences != 0]
        for side, sign in enumerate((1, -1)):
            sizes = np.abs(values[sign * values > 0])
            counts[measure, side] = len(sizes)
            add_all(sums[measure, side], 0, sizes)
            add_all(sums[measure, side], 1, sizes * sizes)


def run_paired(samplers: Sequence[Sampler], limits: Limits, progress: Progress) -> Outcome:
    """The same number of histories of each. A precision must be reached by all of them."""
    sampling = samplers[0].sampling
    with sampling.executors() as new_executor, stopwatch() as clock:
        to_failure = limits.measure == "mttf"
        engine = _PairedEngine(tuple(each.kernel_engine(len(samplers), to_failure) for each in samplers))

        def judged(totals: PairedTotals) -> Estimate:
            designs = zip(samplers, totals.designs, strict=True)
            return max(
                (each.least_precise(own, limits)[1] for each, own in designs), key=lambda e: e.precision
            )

        def in_doubt(totals: PairedTotals) -> bool:
            designs = zip(samplers, totals.designs, strict=True)
            return any(sampler.is_in_doubt(own, limits) for sampler, own in designs)

        rule = StoppingRule(limits, judged, engine.effort, lambda: False, in_doubt)
        return run_batches(new_executor(engine), rule, progress, clock)
