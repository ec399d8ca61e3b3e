"""Why an event of a model with maintenance cannot happen in a state."""

from __future__ import annotations

from collections.abc import Sequence

from gbdmp.model.conditions import renamed
from gbdmp.semantics.acts import Act, situation_of
from gbdmp.semantics.circumstances import Circumstances
from gbdmp.semantics.verbs import VERBS, Deed
from gbdmp.semantics.wording import bdmp_words


def refusal(now: Circumstances, act: Act, named: Sequence[Deed]) -> str:
    """`named` are the events that the act could be, in any state."""
    verb = VERBS[act.verb]
    return f"{verb.refusal.format(act.name)}: {_reason(now, act, named) if named else verb.lack}"


def standing(now: Circumstances, name: str, named: Sequence[Deed]) -> str:
    """What a component is, as far as it keeps those events from happening."""
    core, state = now.core, now.state.components[name]
    if name in now.parts:
        return (
            f"failed, and {now.parts[name]}"
            if now.parts[name].startswith("hidden")
            else _as_subject(now, name)
        )
    words = f"in {core.as_written(name, state)}"
    if remark := bdmp_words(core, now.status).get(name):
        return f"{words}: {remark}"
    targets = {
        deed.event.target for deed in named if (deed.event.component, deed.event.source) == (name, state)
    }
    for transition in () if situation_of(core, name, state) else core.components[name].process.exits[state]:
        guard = core.guard(name, transition)
        if transition.target in targets and transition.when and guard and not now.status.holds(guard):
            return f"{words}, and `{renamed(transition.when, core.components[name].inputs)}` does not hold"
    return words


def _as_subject(now: Circumstances, name: str) -> str:
    words = now.parts[name]
    if words.startswith(("waiting", "under", "stopped")):
        return words
    return f"in {now.core.as_written(name, now.state.components[name])}, with its {words}"


def _reason(now: Circumstances, act: Act, named: Sequence[Deed]) -> str:
    verb, name, _ = act
    if verb == "deliver":
        return "no order is out"
    if verb == "strike":
        return "it would change none of its members, as they are now"
    if verb == "switch":
        return "it does not want to move"
    if verb == "expire":
        [child] = now.core.written.gates[name].children
        return "it has run out already" if now.status.failed[name] else f"{child} is not lost"
    return f"it is {standing(now, name, named)}"
