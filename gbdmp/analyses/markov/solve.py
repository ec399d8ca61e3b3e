"""`solve`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from gbdmp.analyses.markov import evidence
from gbdmp.analyses.markov.bounds import MissionMeasures, exact_measures
from gbdmp.analyses.markov.chain import refuse_other_laws, state_budget, whole_chain
from gbdmp.analyses.markov.long_run import long_run, mean_time_to_failure
from gbdmp.analyses.markov.non_repairable.combination import NotSeparable, combine
from gbdmp.analyses.markov.non_repairable.modules import Vote, split
from gbdmp.analyses.markov.non_repairable.shapes import can_be_merged
from gbdmp.analyses.markov.refinement import Stage, refine
from gbdmp.analyses.markov.stationary import NotConverged
from gbdmp.analyses.markov.transient import DEFAULT_MAX_SECONDS, Transient
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.compiling.jit import stopwatch
from gbdmp.model.expressions.arguments import checked_share, checked_time_limit
from gbdmp.model.mission import Mission, define_mission
from gbdmp.model.model import Model
from gbdmp.readers.load import ModelSource, model_of
from gbdmp.results.base import Interrupted
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import LONG_RUN, MEASURES, Solution, checked_measure, judged_by

DEFAULT_PRECISION = 1e-3
EXACT_STATES = 300_000

_DIE_OUT = "Failures can die out, so the mean up and down times are undefined."


def solve(
    model: ModelSource,
    *,
    target: str | None = None,
    horizon: float | str | None = None,
    times: Iterable[float | str] | None = None,
    precision: float | str | None = None,
    measure: str | None = None,
    max_states: int | None = None,
    max_seconds: float | str | None = None,
    progress: Progress = silent,
) -> Solution:
    """Compute every measure of a target from the model's Markov chain.

    A chain that is too large to be exact gives guaranteed bounds, refined until `measure` is known
    to `precision` (1e-3) or `max_states` are explored. A job that is estimated to take more than
    `max_seconds` (an hour) is refused. Ctrl-C raises `Interrupted` with the last bounds, if any.
    """
    model, measure = model_of(model), judged_by(checked_measure(measure))
    mission = define_mission(model, target, horizon, times, needs_horizon=measure not in LONG_RUN)
    refuse_other_laws(model)
    budget = state_budget(max_states)
    wanted = DEFAULT_PRECISION if precision is None else checked_share("the precision", precision)
    allowed = DEFAULT_MAX_SECONDS if max_seconds is None else checked_time_limit(max_seconds)
    job = _Job(model, mission, measure, wanted, progress)
    transient = Transient(np.array([*mission.times, mission.horizon]), allowed, progress)
    # A budget of the user's own, with no precision to stop at, is a wish to be exact if it can be.
    exact_budget = budget if max_states is not None and precision is None else min(budget, EXACT_STATES)
    stage = None
    with stopwatch() as clock:
        if solution := job.by_modules(transient, exact_budget):
            return replace(solution, seconds=clock())
        try:
            if chain := whole_chain(model, mission.target.condition, exact_budget, progress, merged=True):
                stage = Stage(chain, exact_measures(chain, transient))
            else:
                for stage in refine(model, mission, transient, job.bounded_measure, wanted, budget):  # noqa: B007
                    pass
            assert stage is not None
            return replace(job.with_long_run(job.solution(stage), stage), seconds=clock())
        except KeyboardInterrupt:
            if stage is None:
                raise
            raise Interrupted(replace(job.solution(stage), seconds=clock())) from None


@dataclass(frozen=True)
class _Job:
    model: Model
    mission: Mission
    measure: str
    precision: float
    progress: Progress

    @property
    def bounded_measure(self) -> str:
        """The one that steers the refining. The long run has no bounds, so its nearest kin stands in."""
        if self.measure in LONG_RUN:
            return "unreliability" if self.measure == "mttf" else "mean_unavailability"
        return self.measure

    def by_modules(self, transient: Transient, max_states: int) -> Solution | None:
        if not can_be_merged(self.model, self.mission.target.condition) or not isinstance(
            vote := split(self.model), Vote
        ):
            return None
        try:
            found = combine(vote, transient, max_states)
        except (NotSeparable, NotConverged):
            return None
        steady, mttf = Estimate.exactly(found.steady_unavailability), Estimate.exactly(found.mttf)
        solution = self._solution(found.measures, True, found.states, found.transitions)
        return replace(solution, steady_unavailability=steady, mttf=mttf, notes=(*solution.notes, _DIE_OUT))

    def solution(self, stage: Stage) -> Solution:
        chain, measures, notes = stage.chain, stage.measures, list(self._shortfall(stage))
        if chain.is_partial:
            measures = evidence.supported_measures(measures, self.model, self.mission.horizon)
        if doubtful := [name for name in MEASURES if evidence.is_left_out(getattr(measures, name))]:
            notes.append(
                f"Estimates of {', '.join(doubtful)} are left out where the unexplored states could change "
                f"them by a factor of {evidence.MOST_ERROR_FACTOR}. Use the bounds, or explore more states."
            )
        solution = self._solution(measures, not chain.is_partial, chain.explored, int(chain.rates.nnz))
        is_met = stage.limit is None and not (chain.is_partial and self.measure in LONG_RUN)
        return replace(solution, notes=(*notes, *solution.notes), precision_met=is_met)

    def _solution(self, measures: MissionMeasures, exact: bool, states: int, transitions: int) -> Solution:
        return Solution(
            model=self.model.name,
            seconds=0.0,
            target=self.mission.target.name,
            method="exact" if exact else "bounded",
            time_unit=self.model.time_unit,
            horizon=self.mission.horizon,
            times=self.mission.times,
            parameters=self.model.parameters,
            **vars(measures),
            notes=self.mission.notes,
            exact=exact,
            precision_met=True,
            states=states,
            transitions=transitions,
            steady_unavailability=None,
            mttf=None,
            mut=None,
            mdt=None,
        )

    def with_long_run(self, solution: Solution, stage: Stage) -> Solution:
        chain, notes = stage.chain, list(solution.notes)
        steady = mttf = None
        absence = evidence.longest_absence(self.model) if chain.is_partial else 0.0
        if meaningful := math.isfinite(absence):
            with suppress(NotConverged):
                steady = long_run(chain.restarting(), self.progress)
        with suppress(NotConverged):
            mttf = mean_time_to_failure(chain, self.progress)
        if mttf is None or (meaningful and steady is None):
            notes.append("The long-run measures that are missing did not converge, and are left out.")
        if chain.is_partial:
            if steady:
                leak_rate = steady.last_share * chain.rates.max()
                steady = evidence.supported_long_run(steady, leak_rate, self.model, absence)
                meaningful = steady is not None and steady.mut is not None
            mttf = mttf and evidence.supported_mttf(mttf, self.model)
            if not meaningful or (mttf and evidence.is_left_out(mttf)):
                notes.append(
                    "This partial chain says too little of the long run, so the estimates that are missing "
                    "there are left out."
                )
        elif steady and steady.mut is None:
            notes.append(_DIE_OUT)

        def estimate(value: float | None) -> Estimate | None:
            if value is None:
                return None
            return Estimate(value, None, None) if chain.is_partial else Estimate.exactly(value)

        return replace(
            solution,
            notes=tuple(notes),
            steady_unavailability=estimate(steady.unavailability if steady else None),
            mttf=mttf,
            mut=estimate(steady.mut if steady else None),
            mdt=estimate(steady.mdt if steady else None),
        )

    def _shortfall(self, stage: Stage) -> Iterator[str]:
        if stage.chain.is_partial and self.measure in LONG_RUN:
            yield (
                f"SHORT OF THE PRECISION: only the whole chain bounds {self.measure} on both sides. "
                "Give --max-states enough for it, and no --precision."
            )
        elif stage.limit:
            reached = stage.measures.estimate(self.measure).precision
            known = (
                f"is bounded to ±{100 * reached:.2g}%" if reached < 1 else "has bounds wider than its value"
            )
            yield (
                f"SHORT OF THE PRECISION: {self.measure} {known}, and not to {100 * self.precision:g}%, "
                f"because {stage.limit} ended the search. The bounds still hold."
            )
