"""`sequences`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from gbdmp.analyses.markov.reachability import unpacked
from gbdmp.analyses.sequences.graph import Graph, Neighbourhood
from gbdmp.analyses.sequences.listing import Labels
from gbdmp.analyses.sequences.search import build_trie, minimal_paths
from gbdmp.analyses.sequences.timing import Step, Timing
from gbdmp.analyses.sequences.witness import Witness
from gbdmp.analyses.usable_part import model_for
from gbdmp.common.arguments import whole_number
from gbdmp.common.errors import listed
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.compiling.jit import stopwatch
from gbdmp.kernel.tables.layout import NONE, Array
from gbdmp.model.conditions import Capacity, atoms
from gbdmp.model.expressions.arguments import checked_time_limit
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.core import AUTOMATIC, NEVER, is_immediate
from gbdmp.model.lowering.dates import work_can_coincide
from gbdmp.model.mission import find_target, trimming_notes
from gbdmp.model.model import Model
from gbdmp.readers.load import ModelSource
from gbdmp.results.base import Interrupted
from gbdmp.results.cut_sequences import CutSequence, Sequences
from gbdmp.semantics.state import State

DEFAULT_LENGTH, MAX_LENGTH = 4, 100
MAX_SEQUENCES = 1_000_000


def sequences(
    model: ModelSource,
    *,
    target: str | None = None,
    max_length: int = DEFAULT_LENGTH,
    max_seconds: float | str | None = None,
    found: Callable[[tuple[CutSequence, ...]], None] | None = None,
    progress: Progress = silent,
) -> Sequences:
    """List the minimal cut sequences of up to `max_length` events, by length and then by probability.

    `found` is given those of each length as soon as they are known. Ctrl-C raises `Interrupted`,
    which holds the sequences so far. After `max_seconds` they are returned, and are not `complete`.
    """
    model = model_for(model, target)
    longest = whole_number("--max-length", max_length, 0, MAX_LENGTH)
    allowed = math.inf if max_seconds is None else checked_time_limit(max_seconds)
    with stopwatch() as clock:

        def timed(activity: str, share: float | None) -> None:
            progress(activity, share)
            if clock() > allowed:
                raise TimeoutError

        search = _Search(model, target, longest, found, timed)
        try:
            search.run()
        except TimeoutError:
            search.stop(f"the limit of {allowed:g} s")
        except KeyboardInterrupt:
            search.stop("Ctrl-C")
            raise Interrupted(search.result(clock())) from None
        return search.result(clock())


@dataclass
class _Paths:
    """The paths that list the same events. Once one is not ruled out, only such ones count."""

    objection: str | None
    probability: float = 0.0
    best_chance: float = -1.0
    best: list[int] = field(default_factory=list)  # its edges in the state space
    last_states: set[int] = field(default_factory=set)


class _Subsequences:
    """A trie of the sequences so far."""

    def __init__(self) -> None:
        self._root: dict[int, Any] = {}

    def add(self, labels: Labels) -> None:
        node = self._root
        for label in (*labels, NONE):
            node = node.setdefault(label, {})

    def has_one_of(self, labels: Labels) -> bool:
        nodes = {id(self._root): self._root}
        for label in labels:
            nodes |= {id(node[label]): node[label] for node in nodes.values() if label in node}
        return any(NONE in node for node in nodes.values())


class _Search:
    def __init__(
        self,
        model: Model,
        target: str | None,
        max_length: int,
        found: Callable[[tuple[CutSequence, ...]], None] | None,
        progress: Progress,
    ) -> None:
        self._target = find_target(model, target)
        self._model = model
        self._max_length = max_length
        self._found = found
        self._progress = progress
        self._neighbourhood = Neighbourhood(model, self._target.condition)
        self._space, self._listing = self._neighbourhood.explorer.space, self._neighbourhood.listing
        self._has_probabilities = _has_probabilities(model)
        self._timing = Timing(model, self._state)
        self._checks_times = self._timing.can_object and not self._has_probabilities
        self._listed = _Subsequences()
        self._minimal: dict[Labels, _Paths] = {}
        self._pending: dict[Labels, _Paths] = {}
        self._ranked: list[CutSequence] = []
        self._searched = -1
        self._notes: list[str] = []

    def run(self) -> None:
        for length in range(self._max_length + 1):
            if not self._neighbourhood.reach(length, length == self._max_length, self._progress):
                return self.stop("the limit on memory")
            graph = self._neighbourhood.graph(length)
            # One that is ruled out stands for no other. With clocks, a state is not the same a second time.
            trie = build_trie((its, p.last_states) for its, p in self._minimal.items() if not p.objection)
            for batch, share in minimal_paths(graph, trie, length, self._checks_times):
                for edges in batch:
                    self._add(graph, edges[edges != NONE])
                self._progress(f"Length {length}: {len(self._pending):,} found", share)
                if len(self._minimal) + len(self._pending) > MAX_SEQUENCES:
                    return self.stop(f"the limit of {MAX_SEQUENCES:,} sequences")
            self._searched = length
            self._hand_out()
        return None

    def stop(self, reason: str) -> None:
        """A path that is yet to be found may make possible what seems to be ruled out."""
        self._pending = {labels: paths for labels, paths in self._pending.items() if not paths.objection}
        partly = " Those listed of that length are minimal"
        partly += ", but their probabilities may be too low." if self._has_probabilities else "."
        note = f"INCOMPLETE: {reason} ended the search at length {self._searched + 1}."
        self._notes.append(note + partly * bool(self._pending))
        self._hand_out()

    def result(self, seconds: float) -> Sequences:
        return Sequences(
            model=self._model.name,
            seconds=seconds,
            target=self._target.name,
            max_length=self._max_length,
            complete=self._searched == self._max_length and not work_can_coincide(self._model),
            counts=FrozenDict(Counter(len(sequence.events) for sequence in self._ranked)),
            sequences=tuple(self._ranked),
            notes=(*self._notes, *self._general_notes()),
        )

    def _general_notes(self) -> Iterator[str]:
        yield from self._model.event_tree_note("this result")
        yield from trimming_notes(self._model, self._target)
        if ruled_out := sum(sequence.ruled_out for sequence in self._ranked):
            yield (
                f"Fixed times rule out {ruled_out:,} of them: no history begins with just those events. "
                "The laws may rule out others too. None has a probability."
            )
        elif not self._has_probabilities:
            yield "Events may come in any order, which the laws may rule out, and have no probability."
        if work_can_coincide(self._model):
            yield (
                "Tasks and tests are taken to fall due one at a time. A sequence that needs one of them at "
                "the very instant of another event may be missing."
            )
        if any(kind in ("crew", "stock", "delay") for kind, _ in core_of(self._model).helpers.values()):
            summed = " Each probability covers them, wherever they come." * self._has_probabilities
            yield f"Waits for crews, parts and the delays of strategies are not events.{summed}"
        if self._space.initial_edge_count > 1:
            weighed = ", but its chance is in each probability" * self._has_probabilities
            yield f"The start is random. Its draws are not events{weighed}."
        if () in self._minimal:
            yield self._down_from_the_start(self._minimal[()])
        conditions = self._target.condition, *self._model.acting_conditions
        reads_capacities = any(isinstance(atom, Capacity) for each in conditions for atom in atoms(each))
        yield from self._model.production_note("these sequences", but=["capacity"] * reads_capacities)

    def _state(self, number: int) -> State:
        return unpacked(self._neighbourhood.explorer.packing, self._space.keys[number])

    def _down_from_the_start(self, paths: _Paths) -> str:
        """The empty sequence names no cause, so this note does."""
        states, core = self._state(self._space.edges.targets[paths.best[0]]).components, core_of(self._model)
        components = self._model.components.items()
        failed = listed(n for n, c in components if core.as_written(n, states[n]) in c.process.failed)
        return f"The system can be down from the start, most likely with {failed or 'no component'} failed."

    def _add(self, graph: Graph, edges: Array) -> None:
        spans = zip(graph.label_starts[edges].tolist(), graph.label_ends[edges].tolist(), strict=True)
        labels = tuple(label for start, end in spans for label in graph.labels[start:end].tolist())
        states, chance = graph.targets[edges].tolist(), math.prod(graph.chances[edges].tolist())
        paths = self._pending.get(labels)
        objection = self._objection(graph.origins[edges], states) if self._checks_times else None
        # If no shorter sequence is within it, the search has skipped none of its paths: that is the proof.
        if objection and (paths or self._listed.has_one_of(labels)):
            return
        if not paths or paths.objection:
            paths = self._pending[labels] = _Paths(objection)
        paths.probability += chance
        paths.last_states.add(states[-1])
        if chance > paths.best_chance:
            paths.best_chance, paths.best = chance, graph.origins[edges].tolist()

    def _objection(self, edges: Array, states: list[int]) -> str | None:
        labels, ends = self._space.labels
        events = map(self._listing.event, labels[ends[edges[1:]]].tolist())
        return self._timing.objection(list(map(Step, states, events, states[1:])))

    def _hand_out(self) -> None:
        complete = {labels: paths for labels, paths in self._pending.items() if paths.best}

        def rank(labels: Labels) -> tuple[bool, float, Labels]:
            """Rounded, so that sequences of equal probability come in the order of declaration."""
            return bool(complete[labels].objection), -float(f"{complete[labels].probability:.12g}"), labels

        batch = tuple(self._sequence(labels, complete[labels]) for labels in sorted(complete, key=rank))
        for labels in complete if self._checks_times else ():
            self._listed.add(labels)
        self._minimal, self._pending, self._ranked = (
            self._minimal | self._pending,
            {},
            [*self._ranked, *batch],
        )
        if batch and self._found:
            self._found(batch)

    def _sequence(self, labels: Labels, paths: _Paths) -> CutSequence:
        events, ends = self._space.labels
        steps = [self._listing.of_the_stepper(events[ends[e] : ends[e + 1]].tolist()) for e in paths.best]
        keys = self._space.keys[self._space.edges.targets[paths.best]].tobytes()
        witness = Witness(self._model, self._target, tuple(chain(*steps)), keys, tuple(map(len, steps)))
        probability = paths.probability if self._has_probabilities else None
        words = tuple(map(self._listing.words, labels))
        return CutSequence(words, probability, witness, bool(paths.objection), paths.objection)


def _has_probabilities(model: Model) -> bool:
    """Whether all its times are exponential or, in a plant, 0."""
    if not model.plant_keys:
        return not model.first_timed_transition
    transitions = (
        t for component in core_of(model).components.values() for t in component.process.transitions
    )
    return all(t.law in (None, AUTOMATIC, NEVER) or is_immediate(t) for t in transitions)
