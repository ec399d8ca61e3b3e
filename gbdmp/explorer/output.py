"""What the page shows of a model with a demand: the capacity of each node, the output and the storage."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import NamedTuple

from gbdmp.analyses.replay.production import Course, depends_on_time, is_too_long, top_capacity
from gbdmp.explorer.offers import Json
from gbdmp.explorer.timeline import Timeline
from gbdmp.model.lowering.core import Core
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate
from gbdmp.model.production.amounts import is_below
from gbdmp.model.production.capacities import UNLIMITED, capacities_of, written_capacities
from gbdmp.results.replays import Step
from gbdmp.semantics.state import Status
from gbdmp.views.diagrams.glyphs import shortened
from gbdmp.views.gauge import Gauge
from gbdmp.views.pages.replays import in_short
from gbdmp.views.pages.shortfalls import is_short, standing

_CAPTION_DIGITS = 4


class _Reading(NamedTuple):
    """`share` fills a meter."""

    label: str
    text: str
    share: float | None = None
    note: str = ""
    short: bool = False


def output_view(timeline: Timeline) -> Json | None:
    """At the time on show, which may be later than the step."""
    model, step, lost = timeline.model, timeline.moment.step, None
    if not model.demand:
        return None
    if timeline.moment.time and (course := _course(timeline, timeline.step, timeline.now)):
        step, lost = course.at_the_end(), course.lost
    is_told = step.limits == step.causes
    causes = () if is_told else step.limits
    ending = ", for the same causes." if is_told else ", because:"
    return {
        "readings": [reading._asdict() for reading in _readings(timeline, step, lost)],
        "short": is_short(step),
        "verdict": standing(model, step) + ending if step.limits else "",
        "causes": list(map(asdict, causes)),
        "summary": list(in_short(causes, step)),
    }


def short_steps(timeline: Timeline, last: int) -> set[int]:
    """Of those up to `last`, the ones that begin in a shortfall or have one before the next."""
    moments = timeline.moments[: last + 2]
    steps = [moment.step for moment in moments]
    times = [moment.time.now for moment in moments if moment.time]
    if times and depends_on_time(timeline.model) and (course := _course(timeline, len(times) - 1, times[-1])):
        steps[: len(times)] = course.steps()
    return {number for number, step in enumerate(steps) if is_short(step) or step.lost_production}


def _course(timeline: Timeline, last: int, end: float) -> Course | None:
    """Time is kept up to the `last` step."""
    if is_too_long(timeline.model, end):
        return None
    moments = timeline.moments[: last + 1]
    times = [moment.time.now for moment in moments if moment.time]
    return Course(timeline.model, [moment.step for moment in moments], times, end)


def _readings(timeline: Timeline, step: Step, lost: float | None) -> Iterator[_Reading]:
    model, gauge = timeline.model, Gauge(timeline.model)
    assert model.top and model.demand
    capacity, full = top_capacity(model, step), capacities_of(model).full[model.top]
    yield _Reading(
        "Capacity", gauge.flow_of(capacity, full), capacity / full if 0 < full < UNLIMITED else None
    )
    if step.demand is None:
        yield _Reading("Peak demand", gauge.flow(model.demand.peak))
    else:
        yield _Reading("Demand", gauge.flow(step.demand))
    yield _Reading(
        "Output", "unknown" if step.output is None else gauge.flow(step.output), short=is_short(step)
    )
    if model.storage and (step.stored is None or step.demand is None):
        yield _Reading("Storage", "unknown")
    elif model.storage and step.stored is not None and step.demand is not None:
        size, note = model.storage.size, ""
        if step.stored and is_below(capacity, step.demand):
            note = f"empty in {timeline.dial.span(step.stored / (step.demand - capacity))}"
        elif is_below(step.stored, size) and is_below(step.demand, capacity):
            note = f"full in {timeline.dial.span((size - step.stored) / (capacity - step.demand))}"
        note += " at this demand" * bool(note and model.demand.every)
        yield _Reading(
            "Storage", gauge.amount_of(step.stored, size), step.stored / size if size else None, note
        )
    if lost is not None:
        yield _Reading("Lost so far", gauge.amount(lost))


def with_capacities(core: Core, status: Status) -> Status:
    """Those that follow from the rest of a status in the middle of a settling."""
    if not core.demand:
        return status
    capacities = capacities_of(core.written).given(
        lambda node: status.failed[node] or not status.required[node],
        lambda name: core.as_written(name, status.components[name]),
    )
    return replace(status, capacities=capacities)


def capacity_caption(model: Model, name: str, state: str | None, capacity: float) -> str:
    """Under a node's name, after its state or its subsystem. That gives way where there is no room."""
    amount = Gauge(model, _CAPTION_DIGITS).flow_of(capacity, capacities_of(model).full[name])
    words = state or (model.instances[name].subsystem if name in model.instances else "")
    starts = words, *(words[:length] + "…" for length in range(len(shortened(words)) - 2, 1, -1))
    captions = (f"{start} · {amount}" for start in starts if start)
    return next((caption for caption in captions if shortened(caption) == caption), amount)


def widest_captions(model: Model) -> dict[str, tuple[str, ...]]:
    """Those that each limited node needs room for. A sum has about the digits of its longest term."""
    if not model.demand:
        return {}
    capacities, gauge = capacities_of(model), Gauge(model, _CAPTION_DIGITS)
    parts: list[Component | Gate] = [*model.components.values(), *model.gates.values()]
    written = dict.fromkeys(amount for part in parts for amount in written_capacities(part))
    longest = sorted(written, key=lambda amount: -len(gauge.flow(amount)))[:3]
    widest = {}
    for name in capacities.limited:
        full, component = capacities.full[name], model.components.get(name)
        amounts = [full, *(x for amount in longest if amount < full for x in (amount, full - amount))]
        states = component.process.states if component else (None,)
        widest[name] = tuple(capacity_caption(model, name, s, amount) for s in states for amount in amounts)
    return widest
