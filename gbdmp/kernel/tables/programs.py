"""Conditions and machines as branching programs, which need no stack to run."""

from __future__ import annotations

from collections.abc import Mapping

from gbdmp.kernel.tables.layout import CAPACITY, FAILED, MODE, REQUIRED, STATE
from gbdmp.model.conditions import (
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
from gbdmp.model.parts import MachineSwitch, Move

_HIGHEST = 2**31 - 1


def _enabled(switch: MachineSwitch, move: Move) -> Condition:
    return move.guard if move.source is None else And((InState(switch.name, (move.source,)), move.guard))


def _compared(comparison: str, value: int, then: int, otherwise: int) -> tuple[int, int, int, int]:
    low = -1 if comparison in ("<=", ">") else value
    high = _HIGHEST if comparison in (">=", "<") else value
    return (low, high, otherwise, then) if comparison in ("!=", "<", ">") else (low, high, then, otherwise)


class Programs:
    """Collects the rows of `Tables.tests`. Programs are built from their ends backwards."""

    def __init__(self, elements: Mapping[str, int], states: Mapping[str, Mapping[str, int]]) -> None:
        self.rows: list[tuple[float, ...]] = []
        self._elements = elements
        self._states = states

    def condition(self, condition: Condition) -> int:
        """A program whose result is 1 where the condition holds, and 0 elsewhere."""
        return self._branch(condition, ~1, ~0)

    def machine(self, switch: MachineSwitch) -> int:
        """A program whose result is 1 + the machine's next state, or 0 where no guard holds."""
        step = ~0
        for move in reversed(switch.moves):
            step = self._branch(_enabled(switch, move), ~(1 + self._states[switch.name][move.target]), step)
        return step

    def moves(self, switch: MachineSwitch) -> list[int]:
        """For each transition of a machine, a program that says whether it could be taken."""
        return [self.condition(_enabled(switch, move)) for move in switch.moves]

    def _branch(self, condition: Condition, then: int, otherwise: int) -> int:
        match condition:
            case Constant(value):
                return then if value else otherwise
            case Not(term):
                return self._branch(term, otherwise, then)
            case And(terms):
                for term in reversed(terms):
                    then = self._branch(term, then, otherwise)
                return then
            case Or(terms):
                for term in reversed(terms):
                    otherwise = self._branch(term, then, otherwise)
                return otherwise
            case Failed(name):
                return self._test(name, FAILED, 1, 1, then, otherwise)
            case Required(name):
                return self._test(name, REQUIRED, 1, 1, then, otherwise)
            case InState(name, states):
                for state in states:
                    number = self._states[name][state]
                    otherwise = self._test(name, STATE, number, number, then, otherwise)
                return otherwise
            case InMode(name, comparison, mode):
                return self._test(name, MODE, *_compared(comparison, mode, then, otherwise))
            case Capacity(name, comparison, amount):
                return self._test(name, CAPACITY, *_compared(comparison, 0, then, otherwise), amount)

    def _test(
        self, name: str, looks_at: int, low: int, high: int, then: int, otherwise: int, amount: float = 0.0
    ) -> int:
        self.rows.append((self._elements[name], looks_at, low, high, then, otherwise, amount))
        return len(self.rows) - 1
