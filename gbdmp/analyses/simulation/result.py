"""From a simulation's totals to its result, with the cautions that its reader needs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from gbdmp.analyses.command_line import command_line
from gbdmp.analyses.details import details_of, notes_on_details
from gbdmp.analyses.economy import economy_measures
from gbdmp.analyses.safety import has_hidden_failures, pfd_of, with_sampled_peak
from gbdmp.analyses.simulation.batches import Outcome
from gbdmp.analyses.simulation.first_failures import FirstFailures
from gbdmp.analyses.simulation.sampler import PLAIN, RARE, Sampler
from gbdmp.analyses.simulation.seldom_seen import Doubt
from gbdmp.analyses.simulation.stopping import DEFAULT_PRECISION, Limits
from gbdmp.common.errors import listed
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.kernel.ledger.plan import histograms_of
from gbdmp.kernel.walks.tally import MOST_EVENTS_TO_FAIL
from gbdmp.model.lowering.accounts import OfPeriod
from gbdmp.model.lowering.assembly import core_of
from gbdmp.results.estimates import Estimate
from gbdmp.results.measures import CURVES, ECONOMY, MEASURES, Simulation

FEW_FAILURES = 50
FEW_EFFECTIVE_SAMPLES = 100

_NO_ECONOMY = "Production and cost are left out: --rare steers histories for the target alone."


def simulation_of(sampler: Sampler, outcome: Outcome, limits: Limits) -> Simulation:
    model, mission, sampling, totals = sampler.model, sampler.mission, sampler.sampling, outcome.totals
    failed_runs = totals.failed_runs if sampling.method == PLAIN else None
    causes = sorted(
        zip(core_of(model).causes, totals.cause_weights(), strict=True), key=lambda cause: -cause[1]
    )
    all_causes = sum(weight for _, weight in causes)
    measures: dict[str, Any] = {
        m: totals.curve(m, sampling.risk) if m in CURVES else totals.estimate(m, sampling.risk)
        for m in MEASURES
    }
    first_doubts = {doubt.measure in ECONOMY: doubt for doubt in reversed(sampler.doubts(totals))}
    cautions = [_on_a_doubt(doubt, sampler, totals.runs) for doubt in reversed(first_doubts.values())]
    if outcome.guide and outcome.stopped_by != "impossible":
        from gbdmp.analyses.simulation.rare.checking import held_against_guide

        measures, cautions = held_against_guide(totals, outcome.guide, mission, sampling.risk)
    mttf, on_mttf = _mttf(sampler, totals.first_failures) if limits.measure == "mttf" else (None, [])
    of_accounts, on_accounts = _of_the_accounts(sampler, totals)
    measures |= of_accounts
    if has_hidden_failures(model):
        on_the_sample = _on_the_sample(sampler, outcome, limits)
        is_trusted = not any(note.startswith("WARNING") for note in (*cautions, *on_the_sample))
        measures["pfd"] = pfd_of(measures["mean_unavailability"], is_trusted)
        if sampling.method != RARE:  # which steers for a few of the times only
            at_once = totals.curve("unavailability", sampling.risk / len(mission.times))
            measures["pfd"] = with_sampled_peak(
                measures["pfd"], mission.times, measures["unavailability"], at_once
            )
    return Simulation(
        model=model.name,
        seconds=outcome.seconds,
        target=mission.target.name,
        method=sampling.method,
        time_unit=model.time_unit,
        horizon=mission.horizon,
        times=mission.times,
        parameters=model.parameters,
        **measures,
        mttf=mttf,
        notes=(
            *_on_the_sample(sampler, outcome, limits),
            *on_mttf,
            *cautions,
            *_on_the_precision(sampler, outcome, limits),
            *on_accounts,
            *mission.notes,
        ),
        runs=totals.runs,
        events=totals.events,
        seed=sampling.seed,
        confidence=sampling.confidence,
        stopped_by=outcome.stopped_by,
        runs_down=totals.went_down,
        failed_runs=failed_runs,
        replay_command=_replay_command(sampler, failed_runs[0]) if failed_runs else None,
        downtime_quantiles=None if sampling.method == RARE else totals.downtime_quantiles(mission.horizon),
        causes=FrozenDict((name, weight / all_causes) for name, weight in causes if weight),
        effective_sample_size=totals.effective_size(limits.measure) if sampling.method == RARE else None,
    )


def _of_the_accounts(sampler: Sampler, totals: Any) -> tuple[dict[str, Any], list[str]]:
    """The fields of the details, of production and of cost, and the notes on them."""
    fields: dict[str, Any] = {}
    if not (accounts := sampler.accounts):
        return fields, [_NO_ECONOMY] * bool(economy_measures(sampler.model))
    balances, notes = sampler.balances(totals), list[str]()
    if accounts.details:
        fields |= details_of(accounts, balances)
        notes += notes_on_details(balances)
    if sampler.economy:
        losses = [balances.totals.losses(bins, totals.runs) for _, bins, _ in histograms_of(accounts)]
        fields |= sampler.economy.fields(balances, losses)
        notes += sampler.economy.notes()
    return fields, notes


def _mttf(sampler: Sampler, found: FirstFailures) -> tuple[Estimate, list[str]]:
    """With its notes."""
    if found.never_down:
        return Estimate.exactly(math.inf), [
            f"The mean time to failure is infinite: {found.never_down:,} of {found.runs:,} histories came "
            "to a state from which the system cannot go down."
        ]
    if found.cut_off == found.runs and sampler.is_impossible(Limits(measure="unreliability", is_chosen=True)):
        return Estimate.exactly(math.inf), [
            "The mean time to failure is infinite: the system cannot go down."
        ]
    solve = " `gbdmp solve` has no such limit." * (not core_of(sampler.model).first_timed_transition)
    bounded = (
        f"The mean time to failure has only a lower bound: {found.cut_off:,} of {found.runs:,} histories "
        f"were still up at the limit of {MOST_EVENTS_TO_FAIL:,} events. It may be far longer, or infinite."
    )
    return found.mttf(sampler.sampling.risk), [bounded + solve] if found.cut_off else []


def _replay_command(sampler: Sampler, run: int) -> str | None:
    model, horizon = sampler.model, sampler.mission.horizon
    options = {"--horizon": None if horizon == model.horizon else repr(horizon).removesuffix(".0")}
    options |= {"--seed": str(sampler.sampling.seed), "--run": str(run)}
    return command_line("replay", model, sampler.mission.target.asked, options)


def _on_the_sample(sampler: Sampler, outcome: Outcome, limits: Limits) -> Iterator[str]:
    totals = outcome.totals
    if outcome.stopped_by == "interrupt":
        yield f"Interrupted. --runs {totals.runs} gives this result again."
    if outcome.stopped_by == "impossible":
        what = "change from up to down" if totals.went_down else "be down: the target can never hold"
        yield f"The system cannot {what}."
    elif sampler.sampling.method == RARE:
        # A measure that was never seen has an upper limit from the others, or none.
        sizes = {m: totals.effective_size(m) for m in MEASURES}
        needed = limits.measure, "mean_unavailability", "unreliability"
        size, measure = min(
            (size, m) for m, size in sizes.items() if m in needed or (size and m == "failures")
        )
        if size < FEW_EFFECTIVE_SAMPLES:
            yield (
                f"WARNING: the intervals cannot be trusted. The effective sample size of {measure} is "
                f"{size:.0f}, and {FEW_EFFECTIVE_SAMPLES} are needed. Try more runs."
            )
    elif totals.went_down < FEW_FAILURES:
        seen = f"Only {totals.went_down} of the histories" if totals.went_down else "No history"
        solve = ", or `gbdmp solve`" * core_of(sampler.model).is_markovian
        if limits.measure == "mttf":
            yield f"{seen} went down within the horizon, so the measures of the mission are rough."
        elif sampler.accounts and sampler.model.demand:
            yield from _on_few_shortfalls(sampler, totals, seen, solve)
        else:
            yield f"{seen} went down. Try more runs, or --rare{solve}."


def _on_few_shortfalls(sampler: Sampler, totals: Any, seen: str, solve: str) -> Iterator[str]:
    assert sampler.accounts
    short = int(totals.ledger.histories[sampler.accounts.of_period(0, OfPeriod.LOST)])
    if short < FEW_FAILURES:
        fell = f"Only {short} of the histories" if short else "No history"
        yield f"{fell} fell short of the demand. Try more runs{'' if sampler.model.storage else solve}."
    yield f"{seen} went down altogether, so the measures of unavailability are rough."


def _on_a_doubt(doubt: Doubt, sampler: Sampler, runs: int) -> str:
    one_in = float(f"{1 / doubt.chance:.1g}")
    solve = ", or `gbdmp solve`" * core_of(sampler.model).is_markovian
    remedy = "more runs" if doubt.measure in ECONOMY else "--rare"
    return (
        f"WARNING: {doubt.measure} may be too low, by more than its interval. An outage by "
        f"{listed(doubt.components)} is due in roughly one history of {one_in:,.0f}, so this sample of "
        f"{runs:,} has seldom or never met it. It could add about {doubt.missing:.0e}. Try {remedy}{solve}."
    )


def _on_the_precision(sampler: Sampler, outcome: Outcome, limits: Limits) -> Iterator[str]:
    totals = outcome.totals
    if limits.measure == "mttf" and not totals.first_failures.all_failed:
        return
    wanted = DEFAULT_PRECISION if limits.are_default else limits.precision
    measure, reached = sampler.least_precise(totals, limits)
    if wanted is not None and reached.value > 0 and reached.precision > wanted:
        needed = float(f"{totals.runs * (reached.precision / wanted) ** 2:.1g}")
        rare = "; --rare far fewer" * (
            sampler.sampling.method != RARE
            and measure not in ("mttf", *ECONOMY)
            and 1000 * totals.went_down < totals.runs
        )
        yield (
            f"{measure} is known to ±{float(f'{100 * reached.precision:.2g}'):g}%, short of "
            f"{100 * wanted:g}%. --precision {wanted:g} alone would take about {needed:,.0f} runs{rare}."
        )
    elif limits.precision is not None and outcome.stopped_by == "budget":
        yield f"{measure} is still 0, so no precision could be reached. --runs goes on regardless."
