"""The timed events of a process in AltaRica, and the laws and clocks that it cannot hold.

An AltaRica transition draws its delay when its guard becomes true, and forgets it when it fires or
the guard becomes false. That is our clock as long as the clock is never paused and resumed, and is
never discarded while it runs.
"""

from __future__ import annotations

from dataclasses import dataclass

from gbdmp.common.errors import ModelError, quoted
from gbdmp.model.parts import Component
from gbdmp.model.process import Process, Transition
from gbdmp.writers.altarica.terms import real


@dataclass(frozen=True)
class TimedEvent:
    """The transitions that share one delay. If that is `fixed`, others may be due at the same instant."""

    transitions: tuple[Transition, ...]
    delay: str
    fixed: bool


def timed_events(component: Component, modes: range) -> list[TimedEvent]:
    """`modes` holds every mode that the component can be in."""
    clocks: dict[object, list[Transition]] = {}
    for transition in component.process.transitions:
        clocks.setdefault(transition.clock_key if transition.law else transition, []).append(transition)
    events = []
    for sharing in clocks.values():
        if sharing[0].law:
            _check_clock(component, sharing, modes)
        events.append(TimedEvent(tuple(sharing), *_delay(component, sharing[0])))
    return events


def _delay(component: Component, transition: Transition) -> tuple[str, bool]:
    if transition.law is None:
        return f"exponential({real(transition.rate)})", False
    name, first, last = transition.law.name, transition.law.parameters[0], transition.law.parameters[-1]
    if name in ("fixed", "uniform") and first == last:
        return f"Dirac({real(first)})", True
    if name == "uniform":
        return f"uniform({real(first)}, {real(last)})", False
    if "location" in transition.law.named_parameters:
        raise _refusal(
            component, transition, "has a weibull law with a 'location', which does not carry over"
        )
    if name == "weibull":
        return f"Weibull({real(last)}, {real(first)})", False
    raise _refusal(
        component,
        transition,
        f"has a {name} law, and only exponential, fixed, uniform and weibull carry over",
    )


def _check_clock(component: Component, sharing: list[Transition], modes: range) -> None:
    process = component.process
    running = {t.source for t in sharing if process.mode_of[t.source] in modes}
    for other in process.transitions:
        if other not in sharing and other.source in running and other.target in running:
            reason = f"has a clock that {other.source} -> {other.target} restarts while it runs"
            raise _refusal(component, sharing[0], reason)
    paused = _provoked_from(running, process, modes) - running
    reached = set(paused)
    while frontier := _provoked_from(reached, process, modes) - reached:
        reached |= frontier
    if reached & running:
        reason = "has a clock that pauses when the mode changes, where AltaRica would draw a new delay"
        raise _refusal(component, sharing[0], reason)


def _provoked_from(states: set[str], process: Process, modes: range) -> set[str]:
    return {target for x in states for mode in modes for target, _ in process.transfers.get((x, mode), ())}


def _refusal(component: Component, transition: Transition, reason: str) -> ModelError:
    about = f"{transition.source} -> {transition.target} of {quoted(component.name)}"
    return ModelError(f"cannot export to AltaRica: {about} {reason}", component.where)
