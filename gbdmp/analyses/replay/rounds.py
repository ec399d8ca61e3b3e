"""What each round of a settling changed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeVar

from gbdmp.common.errors import listed
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.lowering.core import Core
from gbdmp.model.parts import Gate, MachineSwitch, StrategySwitch
from gbdmp.results.replays import RoundChanges, SwitchMove
from gbdmp.semantics.state import Status, SwitchState, switch_state_name
from gbdmp.semantics.stepper import Round
from gbdmp.semantics.wording import written_event, written_status

T = TypeVar("T")


def changes_in(core: Core, before: Status, rounds: list[Round]) -> list[tuple[Round, RoundChanges]]:
    """The rounds that changed anything of the user's. `before` is the status before the event."""
    changes, before = [], written_status(core, before, counting_latent=False)
    for each in rounds:
        status = written_status(core, each.status, counting_latent=False)
        moves = tuple(
            SwitchMove(
                name,
                switch_state_name(before.switches[name]),
                switch_state_name(u),
                _reason(core, name, before, status, each),
            )
            for name, u in _changed(before.switches, status.switches).items()
        )
        provoked = (written_event(core, e) for e in each.provoked if e.component not in core.helpers)
        found = (
            _changed(before.failed, status.failed),
            moves,
            _changed(before.required, status.required),
            _changed(before.modes, status.modes),
            tuple(str(event) for event in provoked if event.source != event.target),
        )
        changes += [(each, RoundChanges(*found))] if any(found) else []
        before = status
    return changes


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


def _reason(core: Core, name: str, before: Status, status: Status, each: Round) -> str:
    if gate := core.gates.get(name):
        return _memory_change(gate, before.switches[name], status.switches[name])
    switch, lowered = core.written.switches[name], core.switches[name]
    if isinstance(switch, StrategySwitch):
        failed = ", ".join(unit for unit in switch.units if status.failed[unit])
        return f"strategy {switch.strategy}, with {failed or 'no unit'} failed"
    assert isinstance(lowered, MachineSwitch)
    return str(switch.moves[lowered.moves.index(each.moves[name])].guard)
