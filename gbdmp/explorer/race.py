"""A random step: the event that wins a race of clocks."""

from __future__ import annotations

from random import Random

from gbdmp.analyses.replay.outcomes import ends_in_a_draw, with_its_draw
from gbdmp.analyses.replay.player import Moment, Player
from gbdmp.analyses.replay.timekeeping import fixed_time
from gbdmp.common.errors import ModelError
from gbdmp.model.process import drawn_from
from gbdmp.semantics.events import possible_deeds
from gbdmp.semantics.verbs import Deed


def race(player: Player, moment: Moment, now: float, random: Random) -> tuple[Deed, float | None]:
    """With its time, if that is kept. Without time every clock starts afresh."""
    core, time = player.stepper.core, moment.time
    deeds = {deed.event: deed for deed in possible_deeds(player.stepper, moment.stable.after)}
    times = dict([time.upcoming[::-1]]) if time and time.upcoming else {}
    for event in deeds:
        transition = player.transition(event)
        if not time:
            times[event] = transition.draw(random)
        elif fixed_time(transition) is None:
            times[event] = now + transition.draw(random, time.clocks.age(event.component, transition, now))
    if not times:
        raise ModelError("no event is possible here")
    event = min(times, key=times.__getitem__)
    if time and time.upcoming and time.is_due_by(times[event]):
        event = time.upcoming[1]
    deed = deeds[event]
    if ends_in_a_draw(core, deed):
        process = core.components[event.component].process
        law = process.transfers[event.target, process.mode_of[event.source]]
        deed = with_its_draw(core, deed, drawn_from(law, random))
    return deed, times[event] if time else None
