"""The variables of a model: the state `X` and `U`, and the derived `F`, `R` and `M`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.conditions import (
    COMPARISONS,
    And,
    Capacity,
    Condition,
    Constant,
    Failed,
    InMode,
    InState,
    Not,
    Or,
    Required,
)
from gbdmp.model.production.amounts import order_of

# A machine is in a named state. A strategy's state is the units that it requires, and a dynamic
# gate's the children that it remembers.
SwitchState = str | tuple[str, ...]


class Line(NamedTuple):
    """The state of a crew or a stock: see queues.py. `turns` are places in `Queue.jobs`."""

    free: int
    turns: tuple[int, ...] = ()


@dataclass(frozen=True)
class State:
    """`X` and `U`, by name. It may be stable or not."""

    components: FrozenDict[str, str]
    switches: FrozenDict[str, SwitchState]
    queues: FrozenDict[str, Line] = field(default=FrozenDict(), repr=False)

    def __setstate__(self, state: list[Any] | dict[str, Any]) -> None:
        """The first release pickled its fields as a list."""
        names = "components", "switches"
        vars(self).update(zip(names, state, strict=True) if isinstance(state, list) else state)

    def with_components(self, changes: Mapping[str, str]) -> State:
        return State(FrozenDict({**self.components, **changes}), self.switches, self.queues)


@dataclass(frozen=True)
class Status:
    """A state with all that follows from it."""

    components: Mapping[str, str]
    switches: Mapping[str, SwitchState]
    failed: Mapping[str, bool]
    required: Mapping[str, bool]
    modes: Mapping[str, int]
    capacities: Mapping[str, float] = FrozenDict()  # only in a model that has a demand

    def __setstate__(self, state: list[Any] | dict[str, Any]) -> None:
        """The first release pickled its fields as a list."""
        names = "components", "switches", "failed", "required", "modes"
        vars(self).update(zip(names, state, strict=True) if isinstance(state, list) else state)

    def holds(self, condition: Condition) -> bool:
        match condition:
            case Failed(name):
                return self.failed[name]
            case Not(term):
                return not self.holds(term)
            case And(terms):
                return all(map(self.holds, terms))
            case Or(terms):
                return any(map(self.holds, terms))
            case InState(name, states):
                return (self.components if name in self.components else self.switches)[name] in states
            case Required(name):
                return self.required[name]
            case InMode(name, comparison, mode):
                return COMPARISONS[comparison](self.modes[name], mode)
            case Capacity(name, comparison, amount):
                return COMPARISONS[comparison](order_of(self.capacities[name], amount), 0)
            case Constant(value):
                return value


@dataclass(frozen=True, slots=True)
class Event:
    """A component's move from one state to another, spontaneous or provoked."""

    component: str
    source: str
    target: str

    def __str__(self) -> str:
        return f"{self.component}: {self.source} -> {self.target}"


def switch_state_name(state: SwitchState) -> str:
    return state if isinstance(state, str) else "+".join(state) or "none"
