"""`solve`."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from gbdmp.analyses.economy import economy_measures, require_measure
from gbdmp.analyses.markov import evidence
from gbdmp.analyses.markov.balances import with_accounts
from gbdmp.analyses.markov.bounds import MissionMeasures, exact_measures
from gbdmp.analyses.markov.calendars.course import Course, course_of, measures_along, peak_without_dates
from gbdmp.analyses.markov.calendars.dates import calendars_of, dates_of
from gbdmp.analyses.markov.calendars.peaks import Peak
from gbdmp.analyses.markov.chain import Chain, state_budget, whole_chain
from gbdmp.analyses.markov.folded import FoldedChain, folded_chain
from gbdmp.analyses.markov.laws import refuse_other_laws
from gbdmp.analyses.markov.long_run import long_run, mean_time_to_failure
from gbdmp.analyses.markov.non_repairable.combination import NotSeparable, combine
from gbdmp.analyses.markov.non_repairable.modules import Vote, split
from gbdmp.analyses.markov.non_repairable.shapes import can_be_merged
from gbdmp.analyses.markov.reachability import TooManyOutcomes
from gbdmp.analyses.markov.refinement import Stage, refine
from gbdmp.analyses.markov.stationary import NotConverged
from gbdmp.analyses.markov.transient import DEFAULT_MAX_SECONDS, Transient
from gbdmp.analyses.safety import has_hidden_failures, pfd_of
from gbdmp.analyses.usable_part import model_for
from gbdmp.common.errors import ModelError
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.compiling.jit import stopwatch
from gbdmp.model.expressions.arguments import checked_share, checked_time_limit
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.mission import Mission, define_mission
from gbdmp.model.model import Model
from gbdmp.readers.load import ModelSource
from gbdmp.results.base import Interrupted
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import ECONOMY, LONG_RUN, MEASURES, Solution, checked_measure, judged_by

DEFAULT_PRECISION = 1e-3
EXACT_STATES = 300_000

_DIE_OUT = "Failures can die out, so the mean up and down times are undefined."
_NO_LONG_RUN = "The long-run measures are left out: with a calendar, the model never settles to one law."
_NO_DETAILS = (
    "The details are left out: they need the whole chain, with no states merged, and that is too large. "
    "Give --max-states enough for it, or use `gbdmp simulate --details`."
)
_NO_ECONOMY = (
    "Production and cost are left out: they need the whole chain, with no states merged, and that is too "
    "large. Give --max-states enough for it, or use `gbdmp simulate`."
)
_INTERRUPTED = "Interrupted before production, cost or details were worked out."

_log = logging.getLogger("gbdmp")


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
    details: bool = False,
) -> Solution:
    """Compute every measure of a target from the model's Markov chain.

    A chain that is too large to be exact gives guaranteed bounds, refined until `measure` is known
    to `precision` (1e-3) or `max_states` are explored. A job that is estimated to take more than
    `max_seconds` (an hour) is refused. Ctrl-C raises `Interrupted` with the last bounds, if any.

    A model with a calendar or a time of 0 is solved exactly or not at all. Production and cost need the
    whole chain too, and so do the `details`, which are figures for each component, crew and stock.
    """
    model, measure = model_for(model, target), judged_by(checked_measure(measure))
    mission = define_mission(model, target, horizon, times, needs_horizon=measure not in LONG_RUN)
    return solution_of(
        model,
        replace(mission, details=bool(details)),
        measure,
        None if precision is None else checked_share("the precision", precision),
        max_states,
        None if max_seconds is None else checked_time_limit(max_seconds),
        progress,
    )


def solution_of(
    model: Model,
    mission: Mission,
    measure: str,
    precision: float | None,
    max_states: int | None,
    max_seconds: float | None,
    progress: Progress,
    with_economy: bool = True,
) -> Solution:
    """Production and cost are left out where they are out of reach, unless `measure` is one of them."""
    require_measure(model, measure)
    if model.storage:
        reason = "'storage' can hold any amount, and a Markov chain has no state for that"
        raise ModelError(f"{reason}; use `gbdmp simulate`", model.storage.where or model.where)
    refuse_other_laws(model)
    budget, condition = state_budget(max_states), mission.target.condition
    times = np.array([*mission.times, mission.horizon])
    transient = Transient(times, max_seconds or DEFAULT_MAX_SECONDS, progress)
    job = _Job(model, mission, measure, precision or DEFAULT_PRECISION, progress)
    # A budget of the user's own, with no precision to stop at, is a wish to be exact if it can be.
    exact_budget = budget if max_states is not None and precision is None else min(budget, EXACT_STATES)
    whole_budget = exact_budget if max_states is None else budget
    # Only what is exponential throughout can be merged, split or bounded.
    must_be_whole = core_of(model).first_timed_transition is not None
    accounts = mission.accounts(model) if with_economy or mission.details else None
    with stopwatch() as clock:
        folded, course = job.unmerged_chain(whole_budget) if must_be_whole or accounts else None, None
        if not folded and (must_be_whole or measure in ECONOMY):
            raise _too_large(model, whole_budget, must_be_whole)
        if accounts and not folded:
            notes = [_NO_DETAILS] * accounts.details + [_NO_ECONOMY] * bool(economy_measures(model))
            job = replace(job, mission=replace(mission, notes=(*notes, *mission.notes)))
        if folded and (mission.details or must_be_whole or not can_be_merged(model, condition)):
            solution, course = job.by_folding(folded, transient)
        else:
            solution = job.by_modules(transient, exact_budget) or job.by_merging_or_bounding(
                transient, whole_budget if folded else exact_budget, budget, clock
            )
        if accounts and folded:
            try:
                solution = with_accounts(solution, folded, course, accounts, transient, measure in ECONOMY)
            except KeyboardInterrupt:
                notes, is_met = (
                    [_INTERRUPTED, *solution.notes],
                    solution.precision_met and measure not in ECONOMY,
                )
                solution = replace(solution, notes=tuple(notes), precision_met=is_met, seconds=clock())
                raise Interrupted(solution) from None
        return replace(solution, seconds=clock())


def _too_large(model: Model, max_states: int, must_be_whole: bool) -> ModelError:
    what = "a calendar" if calendars_of(model) else "a time of 0"
    why = f"with {what} it" if must_be_whole else "production and cost"
    return ModelError(
        f"the chain is too large for the limit of {max_states:,} states, and {why} cannot be "
        "bounded; raise --max-states, or use `gbdmp simulate`",
        model.where,
    )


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

    def unmerged_chain(self, max_states: int) -> FoldedChain | None:
        model, condition = self.model, self.mission.target.condition
        try:
            return folded_chain(
                model, condition, max_states, self.progress, dates_of(model, self.mission.horizon)
            )
        except TooManyOutcomes:
            if can_be_merged(model, condition):  # its modules may each have few
                return None
            raise

    def by_merging_or_bounding(
        self, transient: Transient, exact_budget: int, budget: int, clock: Callable[[], float]
    ) -> Solution:
        model, mission, stage = self.model, self.mission, None
        try:
            if chain := whole_chain(
                model, mission.target.condition, exact_budget, self.progress, merged=True
            ):
                stage = Stage(chain, exact_measures(chain, transient))
            else:
                if _NO_ECONOMY in mission.notes:  # the search can take minutes, for what may not be wanted
                    _log.info("The chain is too large for production and cost. Bounding the other measures.")
                for stage in refine(model, mission, transient, self.bounded_measure, self.precision, budget):  # noqa: B007
                    pass
            assert stage is not None
            return self.with_long_run(self.with_peak(self.solution(stage), stage.chain, transient), stage)
        except KeyboardInterrupt:
            if stage is None:
                raise
            raise Interrupted(replace(self.solution(stage), seconds=clock())) from None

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

    def by_folding(self, folded: FoldedChain, transient: Transient) -> tuple[Solution, Course | None]:
        chain = folded.chain
        if not calendars_of(self.model):
            stage = Stage(chain, exact_measures(chain, transient))
            return self.with_long_run(self.with_peak(self.solution(stage), chain, transient), stage), None
        course = course_of(folded, transient, has_hidden_failures(self.model))
        solution = self.solution(Stage(chain, measures_along(folded, course, transient)))
        notes, is_met = (_NO_LONG_RUN, *solution.notes), self.measure not in LONG_RUN
        return replace(_with_peak(solution, course.peak), notes=notes, precision_met=is_met), course

    def with_peak(self, solution: Solution, chain: Chain, transient: Transient) -> Solution:
        is_wanted = solution.pfd and not chain.is_partial
        return _with_peak(solution, peak_without_dates(chain, transient)) if is_wanted else solution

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
            pfd=pfd_of(measures.mean_unavailability) if has_hidden_failures(self.model) else None,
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


def _with_peak(solution: Solution, peak: Peak | None) -> Solution:
    if not solution.pfd or not peak:
        return solution
    return replace(
        solution, pfd=replace(solution.pfd, peak=Estimate.exactly(peak.value), peak_time=peak.time)
    )
