"""What each round of a settling changed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeVar

from gbdmp.common.errors import listed
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.model import Model
from gbdmp.model.parts import Gate, StrategySwitch
from gbdmp.results.replays import RoundChanges, SwitchMove
from gbdmp.semantics.state import Status, SwitchState, switch_state_name
from gbdmp.semantics.stepper import Round

T = TypeVar("T")


def changes_in(model: Model, before: Status, rounds: list[Round]) -> tuple[RoundChanges, ...]:
    """The rounds that changed anything. `before` is the status before the event."""
    changes = []
    for each in rounds:
        status = each.status
        moves = tuple(
            SwitchMove(
                name,
                switch_state_name(before.switches[name]),
                switch_state_name(u),
                _reason(model, name, before, each),
            )
            for name, u in _changed(before.switches, status.switches).items()
        )
        found = (
            _changed(before.failed, status.failed),
            moves,
            _changed(before.required, status.required),
            _changed(before.modes, status.modes),
            tuple(map(str, each.provoked)),
        )
        changes += [RoundChanges(*found)] if any(found) else []
        before = status
    return tuple(changes)


def _changed(before: Mapping[str, T], after: Mapping[str, T]) -> FrozenDict[str, T]:
    return FrozenDict((name, value) for name, value in after.items() if value != before[name])


def _memory_change(gate: Gate, was: SwitchState, now: SwitchState) -> str:
    gained, dropped = (listed(child for child in a if child not in b) for a, b in ((now, was), (was, now)))
    if gate.kind == "spare":
        phrases = f"claims {gained}", f"releases {dropped}"
    elif gate.exclusive:
        phrases = f"notes that {gained} can still be lost in order", f"no longer has {dropped} in order"
    else:
        phrases = f"notes that {gained} was lost too early", f"no longer has {dropped} out of order"
    return ", and ".join(phrase for phrase, names in zip(phrases, (gained, dropped), strict=True) if names)


def _reason(model: Model, name: str, before: Status, each: Round) -> str:
    if gate := model.gates.get(name):
        return _memory_change(gate, before.switches[name], each.status.switches[name])
    switch = model.switches[name]
    if isinstance(switch, StrategySwitch):
        failed = ", ".join(unit for unit in switch.units if each.status.failed[unit])
        return f"strategy {switch.strategy}, with {failed or 'no unit'} failed"
    return str(each.moves[name].guard)
