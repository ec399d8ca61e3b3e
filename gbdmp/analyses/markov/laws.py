"""Refuses the times that no Markov chain can hold, in the user's words."""

from __future__ import annotations

from collections.abc import Iterator

from gbdmp.common.errors import Location, ModelError
from gbdmp.model.laws import Law
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.maintenance import Duration
from gbdmp.model.model import Model


def refuse_other_laws(model: Model) -> None:
    """Exponential times, times of 0 and the dates of calendars pass."""
    if not core_of(model).is_markovian:
        reason, where = next(_obstacles(model))
        raise ModelError(f"{reason}; use `gbdmp simulate`", where)


def _obstacles(model: Model) -> Iterator[tuple[str, Location | None]]:
    for what, law, where in _laws(model):
        if law and law.certain != 0:
            yield f"{what} has a {law.name} law, and a Markov chain needs exponential ones", where
    for name, component in model.components.items():
        for task in component.upkeep.maintenance if component.upkeep else ():
            if task.at_age is not None:
                reason = f"{name}: its maintenance is due 'at_age', and a Markov chain knows no ages"
                yield reason, task.where or component.where


def _laws(model: Model) -> Iterator[tuple[str, Law | None, Location | None]]:
    """Those of crews and stocks count only if something asks for them."""
    for name, component in model.components.items():
        for transition in component.process.transitions:
            yield f"{name}: {transition.source} -> {transition.target}", transition.law, component.where
        if not (upkeep := component.upkeep):
            continue
        for work, tasks in (("maintenance", upkeep.maintenance), ("test", upkeep.test)):
            for task in tasks:
                yield f"{name}: what its {work} 'takes'", _law(task.takes), task.where or component.where
        for crew in (model.crews[each] for each in sorted(upkeep.crews)):
            yield f"{crew.name}: its 'delay'", _law(crew.delay), crew.where
        for stock in (model.stocks[each] for each in sorted(upkeep.stocks)):
            yield f"{stock.name}: its 'lead_time'", _law(stock.lead_time), stock.where
    for name, gate in model.gates.items():
        yield f"{name}: its 'grace'", _law(gate.grace), gate.where
    for name, switch in model.switches.items():
        yield f"{name}: its 'delay'", _law(switch.delay), switch.where


def _law(time: Duration | None) -> Law | None:
    return time.law if time else None
