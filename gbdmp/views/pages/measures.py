"""The pages of `simulate`, `solve` and `validate`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from gbdmp.views.pages.details import compared_details, detail_tables
from gbdmp.views.pages.figures import MISSING, has_economy
from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import counted
from gbdmp.views.pages.production import (
    headline,
    headline_figures,
    interval_heading,
    legend,
    production_blocks,
)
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
from gbdmp.views.pages.tables import compared_table, solved_heading, whole_table

if TYPE_CHECKING:
    from gbdmp.results.estimates import Estimate
    from gbdmp.results.measures import Measures, Simulation, Solution
    from gbdmp.results.validation import Validation

# With no more times than this, the user chose them, and the table shows each.
_MOST_TIMES_SHOWN = 12
_MOST_CAUSES_SHOWN = 6
_MOST_RUNS_SHOWN = 5
_MOST_DISAGREEMENTS_SHOWN = 12


def simulation_page(result: Simulation) -> Page:
    rows = [(label, *shown) for label, shown in _measures(result, with_mttf=result.mttf is not None)]
    table = Table(rows, ("measure", "estimate", interval_heading(result), "precision"))
    return Page(
        result.model,
        f"{_mission(result)}. {_sample(result)}",
        _blocks(result, table, _downtime(result)),
    )


def solution_page(result: Solution) -> Page:
    measures = [*_measures(result), *_shares("steady", result.steady_unavailability, result.time_unit)]
    measures += [
        (label, as_time(estimate, result.time_unit) if estimate else MISSING)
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
        _blocks(result, table),
    )


def page_of_tables(result: Any, tables: Sequence[str]) -> Page:
    """Of a simulation, a solution or a validation: only these, in full, and its cautions."""
    if hasattr(result, "solution"):
        blocks = [compared_table(result.simulation, result.solution, table) for table in tables]
        return Page(result.model, _both_sides(result), [*blocks, *_cautions(result), _verdict(result)])
    how = _sample(result) if hasattr(result, "runs") else _chain(result)
    whole = [block for table in tables for block in whole_table(result, table)]
    key = legend(result) * any(table.startswith(("production", "costs")) for table in tables)
    return Page(result.model, f"{_mission(result)}. {how}", [*whole, key, *result.notes])


def _blocks(result: Measures, *of_the_target: Table) -> list[Table | str]:
    """A plant's owner first wants to know what it delivers and costs, and which equipment is to blame."""
    blocks = [*of_the_target, *detail_tables(result)]
    if has_economy(result):
        blocks = [*production_blocks(result), *detail_tables(result), *of_the_target]
    return [*blocks, *_band(result), *result.notes]


def _bounds(shown: Shown) -> str:
    return "no guaranteed bound" if shown.interval == "unknown" else shown.interval


def validation_page(result: Validation) -> Page:
    simulation, solution = result.simulation, result.solution

    def compared(figures: Callable[[Simulation | Solution], Iterator[tuple[str, Shown]]]) -> Table:
        rows = [
            (label, simulated.value, simulated.interval, solved.value if solution.exact else _bounds(solved))
            for (label, simulated), (_, solved) in zip(figures(simulation), figures(solution), strict=True)
        ]
        return Table(rows, ("measure", "simulated", interval_heading(simulation), solved_heading(solution)))

    economy: list[Table | str] = []
    if has_economy(solution):
        economy = [compared(lambda side: headline_figures(side, with_quantiles=False))]
        economy.append(legend(solution))
        economy += [
            compared_table(simulation, solution, table)
            for table in result.tables
            if table in ("output_levels", "costs")
        ]
    elif has_economy(simulation):
        economy = [
            headline(simulation),
            legend(simulation) + "\nThese figures are simulated only, and not compared.",
        ]
    table = compared(lambda side: _measures(side, simulation.mttf is not None, with_peak=False))
    details = compared_details(simulation, solution)
    blocks = [*economy, table, *details, *_cautions(result), _verdict(result)]
    return Page(result.model, _both_sides(result), blocks)


def _both_sides(result: Validation) -> str:
    return f"{_mission(result.solution)}.\n{_sample(result.simulation)}\n{_chain(result.solution)}"


def _cautions(result: Validation) -> list[str]:
    simulation, solution = result.simulation, result.solution
    shortfall = () if solution.precision_met else solution.notes[:1]
    kept = [note for note in simulation.notes if "--horizon" in note or "mean time to failure" in note]
    interrupted = simulation.notes[:1] if simulation.stopped_by == "interrupt" else ()
    missing = ("The details are left out", *["The long-run measures are left out"] * bool(simulation.mttf))
    kept += [note for note in solution.notes if note.startswith((*missing, "Production and cost"))]
    return [*interrupted, *shortfall, *kept]


def _measures(
    result: Simulation | Solution, with_mttf: bool = False, with_peak: bool = True
) -> Iterator[tuple[str, Shown]]:
    if with_mttf:
        yield "mean time to failure", as_time(result.mttf, result.time_unit) if result.mttf else MISSING
    for label, shown in _shares("mean", result.mean_unavailability, result.time_unit):
        yield label + " (PFDavg)" * bool(result.pfd and label == "mean unavailability"), shown
    if with_peak and result.pfd and result.pfd.peak and result.pfd.peak_time is not None:
        when = given_time(float(f"{result.pfd.peak_time:.6g}"), result.time_unit)
        what = "peak PFD" if result.method == "exact" else "peak PFD on the curve"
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
    yield f"{kind} unavailability", as_number(unavailability) if unavailability else MISSING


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
        economy = "on production, " * bool(result.solution.lost_production) + "on cost, " * bool(
            result.solution.cost
        )
        return f"AGREE{how}: {economy}{mttf}{details}on both means, and on both curves at {times}."
    if result.agrees is None and result.simulation.mttf:
        return (
            "CANNOT TELL: the mean time to failure needs more histories, "
            "or one side has at best a lower bound."
        )
    if result.agrees is None and has_economy(result.solution):
        return (
            "CANNOT TELL: too few histories showed a failure or a loss. Try more runs, or a longer horizon."
        )
    if result.agrees is None:
        seen = counted(result.simulation.runs_down, "history", "histories")
        return (
            f"CANNOT TELL: too few failures were seen ({seen} went down). Try more runs, or a longer horizon."
        )
    named = result.disagreements[: _MOST_DISAGREEMENTS_SHOWN if has_economy(result.solution) else None]
    more = len(result.disagreements) - len(named)
    missed = ", ".join(named) + f" and {more:,} more (--json has all)" * bool(more)
    return (
        f"DISAGREE on {missed}. Chance alone does this once in 1,000 runs at most; "
        "if another seed does too, trust neither result."
    )
