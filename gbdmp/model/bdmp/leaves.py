"""The processes of the phase and of the multiple leaf."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.maintenance import Duration
from gbdmp.model.process import Outcomes, Process, Transition, complete_transfers, first_states

PHASE_MODES = FrozenDict[int, tuple[str, ...]]({0: ("idle", "running_0"), 1: ("ready", "running_1")})


@dataclass(frozen=True)
class Phase(Process):
    """It counts as failed while it runs, and begins as it stops being required."""


@dataclass(frozen=True)
class MultipleLeaf(Process):
    """Each mode lists its states from all items up to none."""

    @property
    def items(self) -> int:
        return len(self.modes[1]) - 1

    @property
    def need(self) -> int:
        return len(self.failed) // len(self.modes)

    @cached_property
    def damage(self) -> FrozenDict[str, int]:
        return FrozenDict((x, down) for states in self.modes.values() for down, x in enumerate(states))


def phase(duration: Duration, in_progress: bool) -> Phase:
    clock = "phase" if duration.law else None
    return Phase(
        PHASE_MODES,
        frozenset(running for _, running in PHASE_MODES.values()),
        tuple(Transition(on, off, duration.rate, duration.law, clock) for off, on in PHASE_MODES.values()),
        complete_transfers(PHASE_MODES, {("ready", "running_0"): 1.0}),
        FrozenDict[int, Outcomes]((mode, ((own[in_progress], 1.0),)) for mode, own in PHASE_MODES.items()),
    )


def multiple_leaf(items: int, need: int, repairers: int, failure_rate: float, repair_rate: float) -> Process:
    """A state is named for the items that are up: S2 in standby, W2 at work."""
    modes = FrozenDict(
        (mode, tuple(f"{letter}{up}" for up in range(items, -1, -1))) for mode, letter in enumerate("SW")
    )
    failures = [Transition(f"W{up}", f"W{up - 1}", up * failure_rate) for up in range(items, 0, -1)]
    repairs = [
        Transition(f"{letter}{up}", f"{letter}{up + 1}", min(items - up, repairers) * repair_rate)
        for letter in "WS"
        for up in range(items)
    ]
    return MultipleLeaf(
        modes,
        frozenset(f"{letter}{up}" for letter in "SW" for up in range(need)),
        tuple(each for each in (*failures, *repairs) if each.rate),
        complete_transfers(modes, {}),
        first_states(modes),
    )
