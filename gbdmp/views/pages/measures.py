"""The pages of `simulate`, `solve` and `validate`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import counted, interval_of, number, plain, precision_of, value_of, with_unit

if TYPE_CHECKING:
    from gbdmp.results.estimates import Estimate
    from gbdmp.results.measures import Measures, Simulation, Solution
    from gbdmp.results.validation import Validation

# With no more times than this, the user chose them, and the table shows each.
_MOST_TIMES_SHOWN = 12
_MOST_CAUSES_SHOWN = 6
_MOST_RUNS_SHOWN = 5
_UNBOUNDED_DIGITS = 4


def simulation_page(result: Simulation) -> Page:
    rows = [(label, value_of(e), interval_of(e), precision_of(e)) for label, e in _measures(result)]
    table = Table(rows, ("measure", "estimate", _interval_heading(result), "precision"))
    return Page(
        result.model, f"{_mission(result)}. {_sample(result)}", [table, _downtime(result), *result.notes]
    )


def solution_page(result: Solution) -> Page:
    estimates: list[tuple[str, Estimate | None, str]] = [(label, e, "") for label, e in _measures(result)]
    estimates += [
        ("steady unavailability", result.steady_unavailability, ""),
        ("mean time to failure", result.mttf, result.time_unit),
        ("mean up time", result.mut, result.time_unit),
        ("mean down time", result.mdt, result.time_unit),
    ]
    rows = [
        (label, with_unit(_solved(e), unit), _bounds(e), precision_of(e)) if e else (label, "-", "", "")
        for label, e, unit in estimates
    ]
    table = Table(rows, ("measure", "estimate", "guaranteed bounds", "precision"))
    if result.exact:
        table = Table([row[:2] for row in rows], ("measure", "value"))
    return Page(result.model, f"{_mission(result)}. {_chain(result)}", [table, *result.notes])


def _solved(estimate: Estimate) -> str:
    return number(estimate.value, _UNBOUNDED_DIGITS) if estimate.high is None else value_of(estimate)


def _bounds(estimate: Estimate) -> str:
    return "no guaranteed bound" if estimate.low is None else interval_of(estimate)


def validation_page(result: Validation) -> Page:
    simulation, solution = result.simulation, result.solution
    rows = [
        (
            label,
            value_of(simulated),
            interval_of(simulated),
            (value_of if solution.exact else _bounds)(solved),
        )
        for (label, simulated), (_, solved) in zip(_measures(simulation), _measures(solution), strict=True)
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
    assumed = [note for note in simulation.notes if "--horizon" in note]
    interrupted = simulation.notes[:1] if simulation.stopped_by == "interrupt" else ()
    return Page(result.model, subtitle, [table, *interrupted, *shortfall, *assumed, _verdict(result)])


def _measures(result: Measures) -> Iterator[tuple[str, Estimate]]:
    yield "mean unavailability", result.mean_unavailability
    points = range(len(result.times)) if len(result.times) <= _MOST_TIMES_SHOWN else [-1]
    for name, curve in (("unavailability", result.unavailability), ("unreliability", result.unreliability)):
        for point in points:
            yield f"{name} at {with_unit(plain(result.times[point]), result.time_unit)}", curve[point]
    yield "expected failures", result.failures


def _mission(result: Measures) -> str:
    return f"Target {result.target} over {with_unit(plain(result.horizon), result.time_unit)}"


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
        text = ", ".join(
            f"{name} {with_unit(number(value, 3), result.time_unit)}" for name, value in quantiles
        )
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
        return (
            f"AGREE{how}: on both means, and on both curves at {counted(len(result.solution.times), 'time')}."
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
