"""The sequences of event trees: their probabilities and their cut sets."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from typing import NamedTuple, TypeVar

import numpy as np

from gbdmp.analyses.static import bdd_passes, cut_sets
from gbdmp.analyses.static.bdd_builder import SharedDiagrams, TreeDiagram, build
from gbdmp.analyses.static.bdd_nodes import TRUE
from gbdmp.analyses.static.bdd_table import TooLarge
from gbdmp.analyses.static.events import (
    Behaviour,
    NoProbability,
    behaviour_of,
    constants_among,
    without_probability,
)
from gbdmp.analyses.static.listing import SetLimits, listed_family, smallest_first
from gbdmp.analyses.static.trees import Tree
from gbdmp.common.errors import ModelError, listed, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.compiling.jit import stopwatch
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.event_trees.paths import Factor, InitiatingEvent, Path
from gbdmp.model.event_trees.settings import SetTrees
from gbdmp.model.formulas import Formula
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model
from gbdmp.model.parts import Gate
from gbdmp.results.event_trees import EventTreeAnalysis
from gbdmp.results.static import SetFamily

T = TypeVar("T")
Data = FrozenDict[str, Formula | float]


class _Term(NamedTuple):
    """Paths that share their factors and their data. Each is the nodes that must all have failed."""

    factors: tuple[Factor, ...]
    data: Data
    paths: list[tuple[str, ...]]


class _Found(NamedTuple):
    """Of one sequence. `curve` is at the times, and last at the horizon."""

    paths: list[Path]
    curve: list[float] | None
    cut_sets: SetFamily | None


def analyse_event_trees(
    model: Model, target: str | None, mission: Mission, limits: SetLimits, with_sets: bool, progress: Progress
) -> EventTreeAnalysis:
    """The `mission` has no times unless some were asked for."""
    assert model.event_trees
    chosen, times = _chosen(model, target), np.array([*mission.times, mission.horizon])
    starts = [model.event_trees.initiating_events[name] for name in chosen]
    rates = {s.name: _value_at(s.frequency, mission.horizon, s) for s in starts if s.frequency is not None}
    found: dict[str, dict[str, _Found]] = {name: {} for name in chosen}

    def table(figure: Callable[[_Found], T]) -> FrozenDict[str, FrozenDict[str, T]]:
        return FrozenDict(
            (s, FrozenDict((n, figure(each)) for n, each in own.items())) for s, own in found.items()
        )

    with stopwatch() as clock:
        sequences, total = _Sequences(model, times, limits, with_sets), sum(map(len, chosen.values()))
        for start, paths in chosen.items():
            for name, each in sequences.analysed(paths):
                found[start][name] = each
                progress("Analysing the sequences", sum(map(len, found.values())) / total)
        if not any(each.curve or each.cut_sets for own in found.values() for each in own.values()):
            raise TooLarge
        values = table(lambda each: each.curve[-1] if each.curve else None)
        warnings = (note for start in chosen for note in _warnings(start, chosen[start], values[start]))
        return EventTreeAnalysis(
            model=model.name,
            time_unit=model.time_unit,
            horizon=mission.horizon,
            event_trees=values,
            initiating_frequencies=FrozenDict(rates),
            frequency_units=FrozenDict((s.name, s.frequency_unit) for s in starts if s.frequency_unit),
            frequencies=FrozenDict((start, _scaled(values[start], rate)) for start, rate in rates.items()),
            paths=table(lambda each: len(each.paths)),
            times=mission.times,
            probabilities=table(lambda e: tuple(e.curve[:-1]) if e.curve else None)
            if mission.times
            else None,
            cut_sets=table(lambda each: each.cut_sets) if with_sets else None,
            notes=(*mission.notes * sequences.depends_on_time, *sequences.notes(), *warnings),
            seconds=clock(),
        )


def _scaled(values: Mapping[str, float | None], rate: float) -> FrozenDict[str, float | None]:
    return FrozenDict((name, None if value is None else rate * value) for name, value in values.items())


def _chosen(model: Model, target: str | None) -> dict[str, dict[str, list[Path]]]:
    """The paths by initiating event and sequence, as declared. A target names either, or an event tree."""
    assert model.event_trees
    starts = model.event_trees.initiating_events.values()
    whole = [start for start in starts if target in (None, start.name, start.tree)]
    if problems := [problem for start in whole or starts for problem in start.problems]:
        raise ModelError(dict.fromkeys(problems))
    chosen: dict[str, dict[str, list[Path]]] = {}
    for start in whole or starts:
        own = (path for path in start.paths if whole or path.sequence == target)
        for path in sorted(own, key=lambda path: astuple(path.where) if path.where else ()):
            chosen.setdefault(start.name, {}).setdefault(path.sequence, []).append(path)
    if not chosen:
        known = [
            *(start.name for start in starts),
            *(path.sequence for start in starts for path in start.paths),
        ]
        raise ModelError(
            f"{quoted(str(target))} is no initiating event and no sequence{suggestion(str(target), known)}"
        )
    return chosen


class _Sequences:
    def __init__(self, model: Model, times: Array, limits: SetLimits, with_sets: bool) -> None:
        assert model.event_trees
        self.depends_on_time = False
        self._model, self._times, self._limits, self._with_sets = model, times, limits, with_sets
        gates = {name: model.gates[name] for name in model.order if name in model.gates}
        self._trees = SetTrees(gates | model.event_trees.gates)
        self._behaviours: dict[tuple[str, Formula | float | None], Behaviour] = {}
        self._shared: SharedDiagrams | None = None
        self._constants: dict[str, bool] = {}
        self._fixed: dict[str, bool] = {}  # those of them that no path of this initiating event sets
        self._without_data: dict[str, None] = {}
        self._too_large: dict[str, None] = {}

    def analysed(self, sequences: Mapping[str, list[Path]]) -> Iterator[tuple[str, _Found]]:
        """Those of one initiating event."""
        terms = {name: self._terms(paths) for name, paths in sequences.items()}
        every = [term for own in terms.values() for term in own]
        whole = self._tree([path for term in every for path in term.paths])
        self._model.refuse_unreadable(whole.events)
        varying = {name for term in every for name in term.data}
        self._constants |= constants_among(self._known([e for e in whole.events if e not in varying]))
        self._fixed = {name: value for name, value in self._constants.items() if name not in varying}
        self._shared = SharedDiagrams(whole, self._fixed, self._limits.max_nodes)
        for name, own in terms.items():
            curve = family = None
            try:
                curve = self._curve(name, own)
                family = self._cut_sets(name, own) if self._with_sets else None
            except TooLarge:
                self._too_large[name] = None
            yield name, _Found(sequences[name], curve, family)

    def notes(self) -> Iterator[str]:
        if self._with_sets and self._constants:
            names = listed(self._constants, 4)
            yield f"Events with the probability 0 or 1 count as constants, and are in no cut set: {names}."
        if names := listed(self._without_data):
            yield f"WARNING: the probabilities of {names} are left out, since some events have no data."
        if names := listed(self._too_large):
            yield f"WARNING: figures of {names} are left out, since their diagrams outgrew --max-memory."

    def _terms(self, paths: Sequence[Path]) -> list[_Term]:
        """Paths that differ only in their formulas may overlap, so they are united. The terms add up."""
        terms: dict[object, _Term] = {}
        has_formulas = any(path.formulas for path in paths)
        for number, path in enumerate(paths):
            data = self._trees.data(path)
            key = (path.factors, data) if has_formulas or not path.factors else number
            nodes = tuple(dict.fromkeys(map(self._trees.node, path.formulas)))
            terms.setdefault(key, _Term(path.factors, data, [])).paths.append(nodes)
        return list(terms.values())

    def _curve(self, name: str, terms: Sequence[_Term]) -> list[float] | None:
        total, times = np.zeros(len(self._times)), self._times.tolist()
        for factors, data, paths in terms:
            self.depends_on_time |= any(isinstance(factor.value, Formula) for factor in factors)
            chances = np.array(
                [math.prod(_value_at(f.value, t, self._model) for f in factors) for t in times], float
            )
            if all(paths):
                built = self._diagram(paths)
                try:
                    chances *= [
                        bdd_passes.probability(built.function, row) for row in self._chances(built, data)
                    ]
                except NoProbability as error:
                    if not self._with_sets:
                        raise without_probability(error) from None
                    self._without_data[name] = None
                    return None
            total += chances
        return list(total.tolist())

    def _cut_sets(self, name: str, terms: Sequence[_Term]) -> SetFamily:
        """The least sets of events that lead to the sequence if no other event occurs."""
        built = self._diagram([path for term in terms for path in term.paths])
        count, declared, limits = len(built.events), self._model.components, self._limits
        function = cut_sets.without_negations(built.function, count, limits.max_nodes)
        whole = cut_sets.minimal_sets(function, count, True, False, limits.max_nodes)
        if name in self._without_data or len({term.data for term in terms}) > 1:
            return smallest_first(whole, built.events, declared, limits)
        counts, chances = bdd_passes.counts_by_order(whole, count), self._chances(built, terms[0].data)[-1]
        return listed_family(whole, counts, built.events, chances, declared, limits).family

    def _diagram(self, paths: Sequence[tuple[str, ...]]) -> TreeDiagram:
        if self._shared:
            with suppress(TooLarge):
                return self._shared.of(paths)
        self._shared = None
        return build(self._tree(paths), self._limits.max_nodes, silent, self._fixed)

    def _known(self, events: Sequence[str]) -> dict[str, Behaviour]:
        known = {}
        for name in events:
            with suppress(NoProbability):
                known[name] = self._behaviour(name, FrozenDict())
        return known

    def _tree(self, paths: Sequence[tuple[str, ...]]) -> Tree:
        ands = {
            f"\npath {number}": Gate(f"\npath {number}", len(nodes), FrozenDict((node, 1) for node in nodes))
            for number, nodes in enumerate(dict.fromkeys(paths))
        }
        top = Gate("\nsequence", 1, FrozenDict((name, 1) for name in ands))
        return Tree.below(top.name, self._trees.gates | ands | {top.name: top})

    def _chances(self, built: TreeDiagram, data: Data) -> Array:
        """For each time, by level. An event that the function does not test needs no data."""
        chances = np.zeros((len(self._times), 2 * len(built.events)))
        for level in np.unique(built.function.nodes["level"][TRUE + 1 :]).tolist():
            behaviour = self._behaviour(built.events[level // 2], data)
            chances[:, level], chances[:, level + 1] = behaviour.down, behaviour.up
        return chances

    def _behaviour(self, name: str, data: Data) -> Behaviour:
        value = data.get(name)
        if (name, value) not in self._behaviours:
            component = self._model.components[name]
            self.depends_on_time |= bool(component.formula or component.process.transitions)
            if value is not None:
                self.depends_on_time |= isinstance(value, Formula)
                component = replace(
                    component, formula=value if isinstance(value, Formula) else Formula("add", (value,))
                )
            self._behaviours[name, value] = behaviour_of(component, self._times)
        return self._behaviours[name, value]


def _value_at(value: Formula | float, time: float, owner: Model | InitiatingEvent) -> float:
    if isinstance(value, float):
        return value
    try:
        number = value.value_at(time, {})
    except (ArithmeticError, ValueError):
        number = math.nan
    if not 0 <= number < math.inf:
        about = f"an event tree's <{value.operator}> is negative or has no value at time {time:g}"
        raise ModelError(about, owner.where)
    return number


def _warnings(
    start: str, paths: Mapping[str, list[Path]], values: Mapping[str, float | None]
) -> Iterator[str]:
    def is_bare(path: Path) -> bool:
        return not path.formulas and not path.factors

    if mixed := [name for name, own in paths.items() if len(set(map(is_bare, own))) > 1]:
        yield (
            f"WARNING: from {start}, a path that collects nothing ends in {listed(mixed)}. It is certain, as "
            "the standard says; SCRAM leaves such a path out."
        )
    if (total := math.fsum(value or 0.0 for value in values.values())) > 1 + 1e-9:
        yield (
            f"WARNING: the sequences of {start} add up to {total:.6g}, so some paths overlap, as they do "
            "where a success collects nothing."
        )
