"""One tree's diagram with its events' data, and each analysis of them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import product

import numpy as np

from gbdmp.analyses.static import bdd_nodes, bdd_passes, cut_sets, truncation
from gbdmp.analyses.static.bdd_builder import build
from gbdmp.analyses.static.bdd_table import BddManager, Diagram, TooLarge
from gbdmp.analyses.static.cut_sets import ListedSet
from gbdmp.analyses.static.events import Behaviour, behaviour_of, by_time, constants_among
from gbdmp.analyses.static.listing import ListedFamily, SetLimits, listed_family
from gbdmp.analyses.static.mission_mean import mean_of
from gbdmp.analyses.static.tested_events import TestedChain, TestedEvent
from gbdmp.analyses.static.trees import Tree
from gbdmp.common.errors import ModelError, listed
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.laws import Law
from gbdmp.model.model import Model
from gbdmp.results.static import Approximations, Frequency, Importance, Truncation

# Fussell-Vesely takes a pass over the cut sets' diagram for each event, and builds a function in each.
_MOST_COVER_NODES = 2**23
# For the mean: the times at which the diagram is weighed, their product with its size, and one batch.
_MOST_POINTS, _MOST_WORK, _MOST_CELLS = 3_000_000, 5_000_000_000, 4_000_000


class TreeAnalysis:
    def __init__(
        self,
        model: Model,
        tree: Tree,
        tested: Mapping[str, TestedEvent],
        times: Array,
        max_nodes: int,
        progress: Progress,
        only_these_times: bool = False,
    ) -> None:
        """The last of the `times` is the horizon. `tested` events stand in place of components, or beside.

        With `only_these_times`, nothing but the probability at the `times` may be asked for.
        """
        self._model, self._tree, self._max_nodes, self._progress = model, tree, max_nodes, progress
        self._tested, self._horizon = tested, float(times[-1])
        self._chains = {event: TestedChain(event, self._horizon) for event in set(tested.values())}
        self.notes: list[str] = []
        behaviours = self._behaviours_at(times)
        built = build(tree, max_nodes, progress, constants_among(behaviours) if only_these_times else None)
        self.events, self.function = built.events, built.function
        self._behaviours = [behaviours[name] for name in self.events]
        self._over_time = by_time(self._behaviours, len(times))
        self.chances: Array = self._over_time[-1]
        self._down, self._up = self.chances.reshape(-1, 2).T  # by event
        self.probability = bdd_passes.probability(self.function, self.chances)

    def curve(self) -> list[float]:
        """At each time but the last, which is the horizon."""
        return [
            self.probability
            if np.array_equal(chances, self.chances)
            else bdd_passes.probability(self.function, chances)
            for chances in self._over_time[:-1]
        ]

    def mean(self) -> float | None:
        """Over the mission."""
        processes = {id(c.process): c.process for n in self.events if (c := self._model.components.get(n))}
        steps = [each for process in processes.values() for each in process.transitions]
        breaks = [
            np.zeros(1),
            *(chain.dates for chain in self._chains.values()),
            *(np.array(_landmarks(law)) for law in {each.law for each in steps if each.law}),
        ]
        rates = [*(chain.pace for chain in self._chains.values()), *(each.rate for each in steps)]
        most = min(_MOST_POINTS, _MOST_WORK // (len(self.function.nodes) + len(self.events)))
        mean = mean_of(self._curve_at, np.concatenate(breaks), self._horizon, max(rates, default=0), most)
        if mean is None:
            self.notes.append("The mean is left out, since this tree has too many dates for its size.")
        return mean

    def _curve_at(self, times: Array) -> Array:
        values, batch = np.empty(len(times)), max(100, _MOST_CELLS // (1 + len(self.events)))
        for first in range(0, len(times), batch):
            self._progress("Averaging over the mission", first / len(times))
            some, places = np.unique(times[first : first + batch], return_inverse=True)
            behaviours = self._behaviours_at(some)
            chances = by_time([behaviours[name] for name in self.events], len(some))
            found = np.array([bdd_passes.probability(self.function, row) for row in chances])
            values[first : first + batch] = found[places]
        return values

    def _behaviours_at(self, times: Array) -> dict[str, Behaviour]:
        known: dict[object, Behaviour] = {e: chain.behaviour(times) for e, chain in self._chains.items()}
        behaviours = {name: known[event] for name, event in self._tested.items()}
        for name in (name for name in self._tree.events if name not in behaviours):
            component = self._model.components[name]
            key = id(component.process), component.formula
            behaviours[name] = known[key] = known.get(key) or behaviour_of(component, times)
        return behaviours

    @cached_property
    def cut_sets(self) -> Diagram:
        return self._minimal(self.function, dual=False)

    @cached_property
    def cut_set_counts(self) -> dict[int, int]:
        return bdd_passes.counts_by_order(self.cut_sets, len(self.events))

    def family(self, paths: bool, max_order: int | None, limit: int) -> ListedFamily:
        whole = self._minimal(self.function, dual=True) if paths else self.cut_sets
        counts = bdd_passes.counts_by_order(whole, len(self.events)) if paths else self.cut_set_counts
        chances = self._opposite_chances() if paths else self.chances
        order = (*self._model.components, *self._tested)
        return listed_family(
            whole, counts, self.events, chances, order, SetLimits(max_order, limit, self._max_nodes)
        )

    def approximations(self) -> Approximations:
        first = bdd_passes.sum_of_products(self.cut_sets, self.chances)
        few = sum(self.cut_set_counts.values()) <= cut_sets.MOST_PAIRED
        return Approximations(
            rare_event=first,
            min_cut_upper_bound=cut_sets.min_cut_upper_bound(self.cut_sets, self.chances)
            if self._tree.is_coherent
            else None,
            second_order=first - cut_sets.sum_over_pairs(self.cut_sets, self.chances) if few else None,
        )

    @cached_property
    def conditionals(self) -> bdd_passes.Conditionals:
        return bdd_passes.conditionals(self.function, self.chances)

    def importance(self) -> FrozenDict[str, Importance]:
        top, measures = self.probability, {}
        rows = zip(
            self.events,
            self._down.tolist(),
            *(c.tolist() for c in self.conditionals),
            self._through(),
            strict=True,
        )
        for name, p, without, given, birnbaum, through in rows:
            relative = [
                None if value is None or not top else value / top
                for value in (p * birnbaum, p * given, through, given)
            ]
            measures[name] = Importance(
                p, birnbaum, *relative, top / without if without else math.inf if top else None
            )  # type: ignore[call-arg]
        ranked = sorted(measures, key=lambda name: (-abs(measures[name].criticality or 0), name))
        return FrozenDict((name, measures[name]) for name in ranked)

    def frequency(self, listing: list[ListedSet]) -> Frequency:
        if dated := [name for name, event in self._tested.items() if event.works]:
            raise ModelError(
                f"--frequency cannot take 'test' and 'maintenance' ({listed(dated)}); `gbdmp solve` counts "
                "the failures in the mission"
            )
        unknown = [
            name
            for name, each in zip(self.events, self._behaviours, strict=True)
            if each.failure_rate is None
        ]
        if unknown:
            raise ModelError(f"--frequency needs failure rates, and these have none: {listed(unknown)}")
        # By level, the rate of coming to hold: failing for an event, and recovering for its negation.
        rates = np.array(
            [rate for each in self._behaviours for rate in (each.failure_rate, each.repair_rate)], np.float64
        )
        intensities = rates * self._opposite_chances()
        critical = (
            self._critical_both_ways()
            if not self._tree.is_coherent
            else np.column_stack([self.conditionals.birnbaum, 0 * self.conditionals.birnbaum]).ravel()
        )
        system, up = (
            float(intensities @ critical),
            bdd_passes.probability(self.function, self.chances, of=False),
        )

        def of_set(levels: tuple[int, ...]) -> float:
            total = 0.0
            for last in levels:
                given, rest = self.chances.copy(), [level for level in levels if level != last]
                holding = np.array([*rest, last ^ 1])
                given[holding], given[holding ^ 1] = 1, 0
                total += (
                    intensities[last]
                    * self.chances[rest].prod()
                    * bdd_passes.probability(self.function, given, of=False)
                )
            return float(total)

        times = (up / system, self.probability / system, 1 / system) if system else (None, None, None)
        return Frequency(system, tuple(of_set(levels) for levels, _ in listing), *times)

    def truncation(self, order: int, pivots: Sequence[str]) -> Truncation:
        kept, down = cut_sets.up_to_order(self.cut_sets, order, len(self.events), self._max_nodes), self._down
        sums = (
            bdd_passes.sum_of_products(kept, self.chances),
            cut_sets.chance_beyond(self.function, kept, self.chances, self._max_nodes),
        )
        if not self._tree.is_coherent:
            self.notes.append("The truncation bounds assume a coherent tree, and are left out.")
            return Truncation(order, *sums, None, None, None)
        hughes = truncation.hughes_bound(down, order)
        improved = truncation.improved_bound(down, order, self.cut_set_counts)
        decomposed = min(improved, self._decomposed(order, pivots)) if pivots else None
        return Truncation(order, *sums, hughes, improved, decomposed)

    def _opposite_chances(self) -> Array:
        """By level, the chance that its literal does not hold."""
        return np.column_stack([self._up, self._down]).ravel()

    def _decomposed(self, order: int, pivots: Sequence[str]) -> float:
        """Over the states of the pivots. Each that has failed uses up one of the order."""
        levels, total = 2 * np.array([self.events.index(pivot) for pivot in pivots]), 0.0
        others = np.delete(self._down, levels // 2)
        for states in product((False, True), repeat=len(pivots)):
            function = build(
                self._tree, self._max_nodes, self._progress, dict(zip(pivots, states, strict=True))
            ).function
            counts = bdd_passes.counts_by_order(self._minimal(function, dual=False), len(self.events))
            bound = truncation.improved_bound(others, order - sum(states), counts)
            total += self.chances[levels + 1 - np.array(states)].prod() * bound
        return float(total)

    def _minimal(self, function: Diagram, dual: bool) -> Diagram:
        self._progress("Finding the minimal sets", None)
        return cut_sets.minimal_sets(
            function, len(self.events), self._tree.is_coherent, dual, self._max_nodes
        )

    def _through(self) -> Sequence[float | None]:
        found: list[float] = []
        try:
            for chance in cut_sets.chances_of_sets_with_each(
                self.cut_sets, self.chances, min(self._max_nodes, _MOST_COVER_NODES)
            ):
                found.append(chance)
                self._progress("Fussell-Vesely", len(found) / len(self.events))
        except TooLarge:
            self.notes.append(
                "Fussell-Vesely needs too large a diagram for some events, and is left out for them."
            )
        return [*found, *[None] * (len(self.events) - len(found))]

    def _critical_both_ways(self) -> Array:
        """By level, the chance that the system goes down if that literal comes to hold."""
        table, critical = self.function.nodes, np.zeros(len(self.chances))
        manager, flows = (
            BddManager(len(self.events), self._max_nodes, self.function),
            bdd_passes.reach(self.function, self.chances),
        )

        def unless(a: int, b: int) -> int:
            return bdd_nodes.apply(manager.table, bdd_nodes.UNLESS, a, b)

        turns = [(number, side) for number in range(bdd_nodes.TRUE + 1, len(table)) for side in (0, 1)]
        for number, side in turns:  # the function keeps its numbers, since it lies first in the table
            _, low, high, _ = table[number].item()
            operands = (low, high) if side else (high, low)
            manager.roots[number, side] = manager.attempt(partial(unless, *operands))
        values = bdd_passes.probabilities(Diagram(manager.table.nodes[: manager.table.size[0]]), self.chances)
        for number, side in turns:
            critical[table["level"][number] + side] += flows[number] * values[manager.roots[number, side]]
        return critical


def _landmarks(law: Law) -> list[float]:
    """Times between which a life's distribution is smooth, however narrow it is."""
    if law.certain is not None:
        return [law.certain]
    return [law.quantile(chance) for chance in (1e-15, 1e-6, 0.01, 0.5, 0.99, 1 - 1e-6, 1 - 1e-12)]
