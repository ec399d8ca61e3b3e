"""What the page offers to do next, as JSON: the possible events, and the time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from gbdmp.analyses.replay.timekeeping import fixed_time
from gbdmp.explorer.timeline import Timeline
from gbdmp.model.lowering.core import Core
from gbdmp.model.process import Transition
from gbdmp.model.units import unit_symbol
from gbdmp.semantics.acts import situation_of
from gbdmp.semantics.events import shortest_text, verb_of
from gbdmp.semantics.verbs import Deed
from gbdmp.semantics.wording import event_words, written_event
from gbdmp.views.as_written import law_words, short_number, timing
from gbdmp.views.dial import Dial

Json = dict[str, Any]

_DIGITS = 4


def events_view(timeline: Timeline) -> Iterator[Json]:
    """One that has a time is `due` then, and is `early` while another comes before it."""
    core, time = timeline.core, timeline.moment.time
    due = time.due if time else {}
    possible: dict[str, tuple[Deed, Transition]] = {}
    for deed, transition in sorted(timeline.possible(), key=lambda each: due.get(each[0].event, -1.0)):
        possible.setdefault(shortest_text(core, *deed), (deed, transition))  # orders are all written alike
    for text, (deed, transition) in possible.items():
        view = {"text": text, **_naming(core, deed, text), "rate": _timing(core, deed, transition)}
        if time and deed.event in due:
            left = due[deed.event] - timeline.now
            view["due"] = (
                "now" if time.is_due_by(timeline.now) and left <= 0 else f"in {timeline.dial.span(left)}"
            )
            view["at"] = timeline.dial.instant(due[deed.event])
        if time and time.upcoming:
            is_fixed = fixed_time(transition) is not None
            view["early"] = deed.event != time.upcoming[1] and (is_fixed or time.is_due_by(timeline.now))
        yield view


def time_view(timeline: Timeline) -> Json | None:
    """None for a model without dates or fixed times."""
    if loss := timeline.loss_of_time:
        return {"lost": f"No time is kept from step {loss.number} on, since {loss.objection}."}
    if not (time := timeline.moment.time):
        return None
    dial, now = timeline.dial, timeline.now
    view = {"now": dial.instant(now), "waited": now > time.now, "next": None}
    view["roughly"] = (
        dial.span(now) if now and dial.span(now).split()[-1] != dial.instant(now).split()[-1] else ""
    )
    if time.upcoming:
        due, event = time.upcoming
        view["next"] = {
            "event": event_words(timeline.core, event),
            "at": dial.instant(due),
            "in": "now" if time.is_due_by(now) else f"in {dial.span(due - now)}",
        }
    return view


def _naming(core: Core, deed: Deed, text: str) -> Json:
    """A click on the `component` fires it, and pointing at it brings out what it is `about`."""
    event, name = deed.event, deed.event.component
    if name in core.helpers:
        about = deed.act.name if deed.act else ""
        return {
            "label": event_words(core, event),
            "component": "",
            "source": "",
            "target": "",
            "about": about,
        }
    written = written_event(core, event)
    label, ends = f"{verb_of(core, event) or ''} {name}".lstrip(), (written.source, written.target)
    if deed.act and situation_of(core, name, event.source):
        label = text if deed.act.verb in ("fail", "repair") else event_words(core, event)
        ends = ends if written.source != written.target else ("", "")
    return {"label": label, "component": name, "source": ends[0], "target": ends[1], "about": name}


def _timing(core: Core, deed: Deed, transition: Transition) -> str:
    """As written, unless it is only a share of that, or belongs to no transition of the user's."""
    event, unit = deed.event, core.time_unit
    if component := core.written.components.get(event.component):
        written = written_event(core, event)
        for own in component.process.exits[written.source]:
            is_own = not deed.act or deed.act.verb in ("fail", "repair")
            if is_own and (own.target, own.rate, own.law) == (
                written.target,
                transition.rate,
                transition.law,
            ):
                return timing(component, own, unit, _DIGITS)
    if not transition.law:
        return short_number(transition.rate, _DIGITS) + f"/{unit_symbol(unit)}" * bool(unit)
    if (time := transition.law.certain) is None:
        return law_words(transition.law, _DIGITS)
    words = {"dates": "every", "at_age": "at age"}.get(transition.law.name, "fixed")
    return f"{words} {Dial(core).span(time)}"
