"""From a fault tree to its decision diagram.

No one order of the events suits all trees, so several race, each within a budget that grows.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from gbdmp.analyses.static import bdd_nodes
from gbdmp.analyses.static.bdd_nodes import AND, FALSE, OR, TRUE, UNLESS
from gbdmp.analyses.static.bdd_table import BddManager, Diagram, TooLarge
from gbdmp.analyses.static.trees import Tree, simplified
from gbdmp.common.progress import Progress, silent
from gbdmp.model.parts import Gate

_FIRST_BUDGET, _LAST_RACE = 2**18, 2**22


@dataclass(frozen=True)
class TreeDiagram:
    """Event i of `events` has level 2i."""

    events: tuple[str, ...]
    function: Diagram


def build(
    tree: Tree, max_nodes: int, progress: Progress, fixed: Mapping[str, bool] | None = None
) -> TreeDiagram:
    """`fixed` events are taken as given, and stay in `events`."""
    events, given, tree = tree.events, tree.best_order, simplified(tree, fixed or {})
    racers = [
        _Builder(tree, tuple(dict.fromkeys([*order, *events])), progress)
        for order in dict.fromkeys([given] if given else _orders(tree))
    ]
    budget = _FIRST_BUDGET
    while budget <= min(_LAST_RACE, max_nodes // 2 // len(racers)):
        for racer in racers:
            with suppress(TooLarge):
                return racer.finish(budget)
        racers.sort(key=lambda racer: -racer.done)
        budget *= 4
    racers = racers[:2]
    with suppress(TooLarge):
        return racers.pop(0).finish(max_nodes)
    if not racers:
        raise TooLarge
    return racers[0].finish(max_nodes)


class SharedDiagrams:
    """Several functions of the same fault trees, each of which is built once. One order serves them all.

    It raises `TooLarge` past a small budget, since `build` may then find a better order for each function.
    """

    def __init__(self, whole: Tree, fixed: Mapping[str, bool], max_nodes: int) -> None:
        self._whole, self._fixed = whole, fixed
        self._events = next(_orders(whole))
        self._manager = BddManager(len(self._events), min(max_nodes, _LAST_RACE))

    def of(self, conjunctions: Iterable[Iterable[str]]) -> TreeDiagram:
        """That all the nodes of one of these have failed."""
        manager, roots = self._manager, self._manager.roots
        roots["any",] = FALSE
        for nodes in conjunctions:
            roots["all",] = TRUE
            for node in nodes:
                gate = self._whole.gates.get(node)
                is_negation = gate is not None and gate.at_most == 0 and len(gate.children) == 1
                operand = self._root_of(next(iter(gate.children)) if gate and is_negation else node)
                roots["all",] = manager.apply(UNLESS if is_negation else AND, ("all",), operand)
            roots["any",] = manager.apply(OR, ("any",), ("all",))
        return TreeDiagram(self._events, manager.extract(roots["any",]))

    def _root_of(self, node: str) -> tuple[str, str]:
        manager, key = self._manager, ("whole", node)
        if key not in manager.roots:
            tree = simplified(Tree.below(node, self._whole.gates), self._fixed)
            _Builder(tree, self._events, silent, manager).finish(manager.max_nodes)
            manager.roots[key] = manager.roots.pop(node)
        return key


def _orders(tree: Tree) -> Generator[tuple[str, ...], None, None]:
    """Depth first, which keeps each module's events together. They differ in which child comes first."""
    weights: dict[str, float] = {}
    for name, gate in tree.gates.items():
        weights[name] = min(1e300, sum(weights.get(child, 1) for child in gate.children))
    uses = tree.uses
    keys: list[Callable[[str], object]] = [
        lambda node: (node in weights or uses[node] > 1, -weights.get(node, 1)),
        lambda node: node in weights,
        lambda node: weights.get(node, 1),
        lambda node: node not in weights,
    ]
    for key in keys:
        seen: dict[str, None] = {}
        pending = [tree.top]
        while pending:
            if (node := pending.pop()) not in seen:
                seen[node] = None
                pending += sorted(tree.gates[node].children, key=key)[::-1] if node in tree.gates else []  # type: ignore[arg-type]
        yield tuple(node for node in seen if node not in tree.gates)


class _Builder:
    """Gate by gate. It can be given more room after it ran out, and goes on from that gate."""

    def __init__(
        self, tree: Tree, events: tuple[str, ...], progress: Progress, manager: BddManager | None = None
    ) -> None:
        self.done = 0
        self._tree, self._events, self._progress = tree, events, progress
        self._levels = {event: 2 * place for place, event in enumerate(events)}
        self._gates = list(tree.gates.values())
        self._uses = tree.uses
        self._manager = manager or BddManager(len(events), _FIRST_BUDGET)

    def finish(self, max_nodes: int) -> TreeDiagram:
        manager = self._manager
        manager.max_nodes = max_nodes
        for gate in self._gates[self.done :]:
            self._progress("Building the decision diagram", self.done / len(self._gates))
            manager.roots[gate.name] = self._function_of(gate)
            self._uses.subtract(gate.children.keys())
            for child in gate.children:
                if not self._uses[child]:
                    del manager.roots[child]
            self.done += 1
        self._load(self._tree.top)
        return TreeDiagram(self._events, manager.extract(manager.roots[self._tree.top]))

    def _load(self, node: str) -> None:
        manager = self._manager
        if node not in manager.roots:
            manager.roots[node] = manager.attempt(
                lambda: bdd_nodes.variable(manager.table, self._levels[node])
            )

    def _function_of(self, gate: Gate) -> int:
        manager, roots = self._manager, self._manager.roots
        for child in gate.children:
            self._load(child)
        # From the bottom up, each operand is laid on top of what is there.
        children = sorted(gate.children, key=lambda child: -manager.table.nodes["level"][roots[child]])
        highest = gate.threshold if gate.at_most is None else gate.at_most + 1
        roots |= {("at least", count): FALSE if count else TRUE for count in range(highest + 1)}
        for place, child in enumerate(children, 1):
            needed = (gate.threshold or highest) - (len(children) - place)
            for count in range(min(place, highest), max(1, needed) - 1, -1):
                roots["term",] = manager.apply(AND, child, ("at least", count - 1))
                roots["at least", count] = manager.apply(OR, ("term",), ("at least", count))
        result = roots["at least", gate.threshold]
        if gate.at_most is not None:
            result = manager.apply(UNLESS, ("at least", gate.threshold), ("at least", highest))
        for count in range(highest + 1):
            del roots["at least", count]
        roots.pop(("term",), None)
        return result
