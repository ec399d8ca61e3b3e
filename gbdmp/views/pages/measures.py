"""The pages of `simulate`, `solve` and `validate`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from gbdmp.views.pages.details import compared_details, detail_tables
from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import LEFT_OUT, counted
from gbdmp.views.pages.quantities import (
    Shown,
    as_availability,
    as_number,
    as_time,
    as_yearly_downtime,
    given_time,
    has_years,
    time_text,
)

if TYPE_CHECKING:
    from gbdmp.results.estimates import Estimate
    from gbdmp.results.measures import Measures, Simulation, Solution
    from gbdmp.results.validation import Validation

# With no more times than this, the user chose them, and the table shows each.
_MOST_TIMES_SHOWN = 12
_MOST_CAUSES_SHOWN = 6
_MOST_RUNS_SHOWN = 5
_MISSING = Shown(LEFT_OUT, "", "")


def simulation_page(result: Simulation) -> Page:
    rows = [(label, *shown) for label, shown in _measures(result, with_mttf=result.mttf is not None)]
    table = Table(rows, ("measure", "estimate", _interval_heading(result), "precision"))
    return Page(
        result.model,
        f"{_mission(result)}. {_sample(result)}",
        [table, _downtime(result), *detail_tables(result), *_band(result), *result.notes],
    )


def solution_page(result: Solution) -> Page:
    measures = [*_measures(result), *_shares("steady", result.steady_unavailability, result.time_unit)]
    measures += [
        (label, as_time(estimate, result.time_unit) if estimate else _MISSING)
        for label, estimate in (
            ("mean time to failure", result.mttf),
            ("mean up time", result.mut),
            ("mean down time", result.mdt),
        )
    ]
    rows = [(label, shown.value, _bounds(shown), shown.precision) for label, shown in measures]
    table = Table(rows, ("measure", "estimate", "guaranteed bounds", "precision"))
    if result.exact:
        table = Table([row[:2] for row in rows], ("measure", "value"))
    return Page(
        result.model,
        f"{_mission(result)}. {_chain(result)}",
        [table, *detail_tables(result), *_band(result), *result.notes],
    )


def _bounds(shown: Shown) -> str:
    return "no guaranteed bound" if shown.interval == "unknown" else shown.interval


def validation_page(result: Validation) -> Page:
    simulation, solution = result.simulation, result.solution
    sides = (_measures(side, simulation.mttf is not None, with_peak=False) for side in (simulation, solution))
    rows = [
        (label, simulated.value, simulated.interval, solved.value if solution.exact else _bounds(solved))
        for (label, simulated), (_, solved) in zip(*sides, strict=True)
    ]
    table = Table(
        rows,
        (
            "measure",
            "simulated",
            _interval_heading(simulation),
            "exact" if solution.exact else "guaranteed bounds",
        ),
    )
    subtitle = f"{_mission(solution)}.\n{_sample(simulation)}\n{_chain(solution)}"
    shortfall = () if solution.precision_met else solution.notes[:1]
    kept = [note for note in simulation.notes if "--horizon" in note or "mean time to failure" in note]
    interrupted = simulation.notes[:1] if simulation.stopped_by == "interrupt" else ()
    missing = ("The details are left out", *["The long-run measures are left out"] * bool(simulation.mttf))
    kept += [note for note in solution.notes if note.startswith(missing)]
    details = compared_details(simulation, solution)
    return Page(result.model, subtitle, [table, *details, *interrupted, *shortfall, *kept, _verdict(result)])


def _measures(
    result: Simulation | Solution, with_mttf: bool = False, with_peak: bool = True
) -> Iterator[tuple[str, Shown]]:
    if with_mttf:
        yield "mean time to failure", as_time(result.mttf, result.time_unit) if result.mttf else _MISSING
    for label, shown in _shares("mean", result.mean_unavailability, result.time_unit):
        yield label + " (PFDavg)" * bool(result.pfd and label == "mean unavailability"), shown
    if with_peak and result.pfd and result.pfd.peak and result.pfd.peak_time is not None:
        when = given_time(float(f"{result.pfd.peak_time:.6g}"), result.time_unit)
        what = "peak PFD" if result.method == "exact" else f"peak PFD of {counted(len(result.times), 'time')}"
        yield f"{what}, at {when}", as_number(result.pfd.peak)
    points = range(len(result.times)) if len(result.times) <= _MOST_TIMES_SHOWN else [-1]
    for name, curve in (("unavailability", result.unavailability), ("unreliability", result.unreliability)):
        for point in points:
            yield f"{name} at {given_time(result.times[point], result.time_unit)}", as_number(curve[point])
    yield "expected failures", as_number(result.failures)


def _shares(kind: str, unavailability: Estimate | None, time_unit: str) -> Iterator[tuple[str, Shown]]:
    """One share of the time, in the three ways that people quote it."""
    if unavailability is not None:
        yield f"{kind} availability", as_availability(unavailability)
        if has_years(time_unit):
            yield "  downtime per year", as_yearly_downtime(unavailability)
    yield f"{kind} unavailability", as_number(unavailability) if unavailability else _MISSING


def _band(result: Measures) -> Iterator[str]:
    if not result.pfd:
        return
    worst, best = result.pfd.sil, result.pfd.sil_at_best
    if worst is None or best is None:
        yield "No SIL band is given, since PFDavg has no limits that can be trusted."
    elif worst != best:
        bands = " to ".join(f"SIL {band}" if band else "no SIL" for band in (worst, best))
        yield f"The limits of PFDavg span several bands of low-demand mode, from {bands}."
    elif not worst:
        yield "PFDavg is too high for any SIL of low-demand mode."
    else:
        yield (
            f"PFDavg alone would give SIL {worst} in low-demand mode. A SIL also depends on the "
            "architecture and on systematic capability."
        )


def _mission(result: Measures) -> str:
    return f"Target {result.target} over {given_time(result.horizon, result.time_unit)}"


def _sample(result: Simulation) -> str:
    histories = counted(result.runs, "history", "histories")
    histories = (
        histories.replace(" ", " branching ") if result.effective_sample_size is not None else histories
    )
    return f"Simulated {histories} with seed {result.seed} in {result.seconds:.2f} s."


def _chain(result: Solution) -> str:
    size = f"{counted(result.states, 'state')} and {counted(result.transitions, 'transition')}"
    how = "Solved exactly, on" if result.exact else "Bounded, on a partial chain of"
    return f"{how} {size}, in {result.seconds:.2f} s."


def _interval_heading(result: Simulation) -> str:
    return f"{100 * result.confidence:.10g}% interval"


def _downtime(result: Simulation) -> Table:
    rows = [("histories that went down", f"{result.runs_down:,}")]
    if result.effective_sample_size is not None:
        rows = [("effective sample size", f"{result.effective_sample_size:,.0f}")]
    if result.failed_runs:
        rows.append(("the first of them", ", ".join(map(str, result.failed_runs[:_MOST_RUNS_SHOWN]))))
    if result.downtime_quantiles:
        quantiles = result.downtime_quantiles.items()
        text = ", ".join(f"{name} {time_text(value, result.time_unit, 3)}" for name, value in quantiles)
        rows.append(("downtime per history", text))
    if causes := [f"{name} {100 * share:.3g}%" for name, share in result.causes.items()]:
        more = len(causes) - _MOST_CAUSES_SHOWN
        rows.append(
            ("brought down by", ", ".join(causes[:_MOST_CAUSES_SHOWN]) + f", {more} more" * (more > 0))
        )
    if result.replay_command:
        rows.append(("to replay one", result.replay_command))
    return Table(rows)


def _verdict(result: Validation) -> str:
    if result.agrees:
        how = "" if result.solution.exact else " (the intervals overlap the bounds)"
        mttf = "on the mean time to failure, " * (result.simulation.mttf is not None)
        times = counted(len(result.solution.times), "time")
        details = "on the details, " * (result.solution.components is not None)
        return f"AGREE{how}: {mttf}{details}on both means, and on both curves at {times}."
    if result.agrees is None and result.simulation.mttf:
        return (
            "CANNOT TELL: the mean time to failure needs more histories, "
            "or one side has at best a lower bound."
        )
    if result.agrees is None:
        seen = counted(result.simulation.runs_down, "history", "histories")
        return (
            f"CANNOT TELL: too few failures were seen ({seen} went down). Try more runs, or a longer horizon."
        )
    return (
        f"DISAGREE on {', '.join(result.disagreements)}. Chance alone does this once in 1,000 runs at most; "
        "if another seed does too, trust neither result."
    )
