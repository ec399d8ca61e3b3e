"""The ways in which a capacity falls below an amount, as votes of a static tree.

A series is short if any child is, and a network if any of its smallest cuts is. A sum is taken apart by what
each child still gives. Units in standby count as running, since they take over from those that fail.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import accumulate
from typing import Protocol

from gbdmp.model.model import Model
from gbdmp.model.network import Network
from gbdmp.model.network_forms.cuts import Cut
from gbdmp.model.production.amounts import ALIKE, is_below
from gbdmp.model.production.capacities import capacities_of, rule_of

# Beyond these, a node counts only as lost, and a sum as a vote of equal children.
_DEEPEST, _MOST_LEVELS, _MOST_KINDS, _MOST_STEPS = 20, 6, 24, 2000
_ALWAYS = -1


class Tree(Protocol):
    """Each gives a place in the tree, or None for what never happens."""

    cuts_of: Callable[[Network], list[Cut]]

    def lost(self, node: str) -> int | None: ...
    def in_states(self, component: str, states: Iterable[str]) -> int: ...
    def vote(self, threshold: int, children: Iterable[int | None]) -> int | None: ...


def just_above(amount: float) -> float:
    """To be below this is to be at most the amount."""
    return max(amount * (1 + 2 * ALIKE), 1e-300)


class Shortfalls:
    def __init__(self, model: Model, tree: Tree) -> None:
        self._model, self._tree, self._capacities = model, tree, capacities_of(model)
        self._full = self._capacities.full
        self._known: dict[tuple[str, float], int | None] = {}
        self._steps = 0
        self._levels: dict[str, list[float]] = {}
        for name in self._capacities.nodes:
            levels = {min(level, self._full[name]) for level in self._levels_of(name)}
            self._levels[name] = [*sorted(levels - {0}, reverse=True)[:_MOST_LEVELS], 0.0]

    def below(self, node: str, amount: float, depth: int = 0) -> int | None:
        """None too if it is never as much as that."""
        if not amount or is_below(self._full[node], amount):
            return None
        if (node, amount) not in self._known:
            ways = self._ways(node, amount, depth + 1) if node in self._capacities.limited else ()
            places = dict.fromkeys((self._tree.lost(node), *(ways if depth < _DEEPEST else ())))
            self._known[node, amount] = self._tree.vote(1, places)
        return self._known[node, amount]

    def _levels_of(self, name: str) -> Iterable[float]:
        """The greatest capacities that it can have, more or less."""
        if not (gate := self._model.gates.get(name)):
            return (self._capacities.in_state(name, state) for state in self._running_states(name))
        if rule_of(gate) in ("least", "none"):
            return (self._full[name], *(level for child in gate.children for level in self._levels[child]))
        sums = [0.0]
        for child in gate.children:
            sums = sorted({total + own for total in sums for own in self._levels[child]})[-4 * _MOST_LEVELS :]
        return self._full[name], *sums

    def _running_states(self, name: str) -> Iterator[str]:
        process = self._model.components[name].process
        return (state for state in process.states if process.mode_of[state] and state not in process.failed)

    def _ways(self, node: str, amount: float, depth: int) -> Iterator[int | None]:
        """Other than by being lost."""
        if not (gate := self._model.gates.get(node)):
            states = self._running_states(node)
            if weak := [
                state for state in states if is_below(self._capacities.in_state(node, state), amount)
            ]:
                yield self._tree.in_states(node, weak)
        elif gate.network:
            yield from (self._of_sum(cut, amount, depth) for cut in self._tree.cuts_of(gate.network))
        elif rule_of(gate) == "sum":
            yield self._of_sum(list(gate.children), amount, depth)
        else:
            yield from (self.below(child, amount, depth) for child in gate.children)

    def _of_sum(self, children: Sequence[str], amount: float, depth: int) -> int | None:
        alike: dict[object, list[str]] = {}
        for child in sorted(children, key=lambda child: -self._full[child]):
            alike.setdefault(self._full[child] if len(self._levels[child]) == 2 else child, []).append(child)
        kinds = list(alike.values())
        rest = [*accumulate((sum(map(self._full.__getitem__, kind)) for kind in kinds[::-1]), initial=0.0)][
            ::-1
        ]

        @cache
        def short(place: int, given: float) -> int | None:
            """The kinds before this place give that much."""
            if is_below(given + rest[place], amount):
                return _ALWAYS
            self._steps += is_below(given, amount)
            if not is_below(given, amount) or self._steps > _MOST_STEPS:
                return None
            ways = []
            for own, event in self._declines(kinds[place], depth):
                others = short(place + 1, given + own)
                if others is not None and (happens := event()) is not None:
                    ways.append(
                        self._tree.vote(2 - (_ALWAYS in (happens, others)), {happens, others} - {_ALWAYS})
                    )
                if others == _ALWAYS:
                    break
            return self._tree.vote(1, ways)

        if is_below(rest[0], amount):
            return None
        if len(kinds) <= _MOST_KINDS:
            found = short(0, 0.0)
            if self._steps <= _MOST_STEPS:
                return found
        spare = len(children) - math.ceil(len(children) * amount / rest[0] * (1 - ALIKE))
        return self._tree.vote(min(spare + 1, len(children)), map(self._tree.lost, children))

    def _declines(self, kind: list[str], depth: int) -> Iterator[tuple[float, Callable[[], int | None]]]:
        """Ever less that these can give, each with the event that they give no more than that."""
        full, levels = self._full[kind[0]], self._levels[kind[0]]
        yield full * len(kind), lambda: _ALWAYS
        if len(kind) == 1:
            for level in levels[1:]:
                yield level, partial(self.below, kind[0], just_above(level), depth)
            return
        lost = [self.below(child, just_above(0), depth) for child in kind]
        for count in range(1, len(kind) + 1):
            yield (
                full * (len(kind) - count) if count < len(kind) else 0.0,
                partial(self._tree.vote, count, lost),
            )
