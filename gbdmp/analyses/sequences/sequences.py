"""`sequences`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from gbdmp.analyses.markov.reachability import unpacked
from gbdmp.analyses.sequences.graph import Graph, Neighbourhood
from gbdmp.analyses.sequences.search import build_trie, minimal_paths
from gbdmp.analyses.sequences.witness import Witness
from gbdmp.common.arguments import whole_number
from gbdmp.common.errors import listed
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.compiling.jit import stopwatch
from gbdmp.kernel.tables.layout import NONE, Array, event_of_label
from gbdmp.model.expressions.arguments import checked_time_limit
from gbdmp.model.mission import find_target
from gbdmp.model.model import Model
from gbdmp.readers.load import ModelSource, model_of
from gbdmp.results.base import Interrupted
from gbdmp.results.cut_sequences import CutSequence, Sequences
from gbdmp.semantics.state import Event

DEFAULT_LENGTH, MAX_LENGTH = 4, 100
MAX_SEQUENCES = 1_000_000

Labels = tuple[int, ...]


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
    model = model_of(model)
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


class _Arrival(NamedTuple):
    state: int
    events: int  # that lead into it


@dataclass
class _Paths:
    """The paths that list the same events."""

    probability: float = 0.0
    best_chance: float = -1.0
    best: list[_Arrival] = field(default_factory=list)
    last_states: set[int] = field(default_factory=set)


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
        model.refuse_plant_keys("a search for sequences", "`gbdmp simulate` can")  # not adapted yet
        self._neighbourhood = Neighbourhood(model.in_any_order(), self._target.condition)
        self._names = list(model.components)
        self._event = cache(self._event_of)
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
            trie = build_trie((labels, paths.last_states) for labels, paths in self._minimal.items())
            for batch, share in minimal_paths(graph, trie, length):
                for edges in batch:
                    self._add(graph, edges[edges != NONE])
                self._progress(f"Length {length}: {len(self._pending):,} found", share)
                if len(self._minimal) + len(self._pending) > MAX_SEQUENCES:
                    return self.stop(f"the limit of {MAX_SEQUENCES:,} sequences")
            self._searched = length
            self._hand_out()
        return None

    def stop(self, reason: str) -> None:
        partly = " Those listed of that length are minimal, but their probabilities may be too low."
        note = f"INCOMPLETE: {reason} ended the search at length {self._searched + 1}."
        self._notes.append(note + partly * bool(self._pending))
        self._hand_out()

    def result(self, seconds: float) -> Sequences:
        notes = list(self._notes)
        if self._model.first_timed_transition:
            notes.append(
                "Events may come in any order, which the laws may rule out, and have no probability."
            )
        if self._neighbourhood.explorer.space.initial_edge_count > 1:
            weighed = ", but its chance is in each probability" * (not self._model.first_timed_transition)
            notes.append(f"The start is random. Its draws are not events{weighed}.")
        if () in self._minimal:
            notes.append(self._down_from_the_start(self._minimal[()]))
        return Sequences(
            model=self._model.name,
            seconds=seconds,
            target=self._target.name,
            max_length=self._max_length,
            complete=self._searched == self._max_length,
            counts=FrozenDict(Counter(len(sequence.events) for sequence in self._ranked)),
            sequences=tuple(self._ranked),
            notes=tuple(notes),
        )

    def _down_from_the_start(self, paths: _Paths) -> str:
        """The empty sequence names no cause, so this note does."""
        key = self._neighbourhood.explorer.space.keys[paths.best[0].state]
        states = unpacked(self._neighbourhood.explorer.packing, key).components
        failed = listed(n for n, state in states.items() if state in self._model.components[n].process.failed)
        return f"The system can be down from the start, most likely with {failed or 'no component'} failed."

    def _add(self, graph: Graph, edges: Array) -> None:
        spans = list(zip(graph.label_starts[edges].tolist(), graph.label_ends[edges].tolist(), strict=True))
        labels = tuple(label for start, end in spans for label in graph.labels[start:end].tolist())
        states, chance = graph.targets[edges].tolist(), math.prod(graph.chances[edges].tolist())
        paths = self._pending.setdefault(labels, _Paths())
        paths.probability += chance
        paths.last_states.add(states[-1])
        if chance > paths.best_chance:
            paths.best_chance = chance
            paths.best = [
                _Arrival(state, end - start) for state, (start, end) in zip(states, spans, strict=True)
            ]

    def _hand_out(self) -> None:
        # Rounded, so that sequences of equal probability come in the order of declaration.
        complete = {labels: paths for labels, paths in self._pending.items() if paths.best}
        ranked = sorted(complete, key=lambda labels: (-float(f"{complete[labels].probability:.12g}"), labels))
        batch = tuple(self._sequence(labels, complete[labels]) for labels in ranked)
        self._minimal, self._pending, self._ranked = (
            self._minimal | self._pending,
            {},
            [*self._ranked, *batch],
        )
        if batch and self._found:
            self._found(batch)

    def _sequence(self, labels: Labels, paths: _Paths) -> CutSequence:
        events = tuple(map(self._event, labels))
        states, sizes = zip(*paths.best, strict=True)
        keys = self._neighbourhood.explorer.space.keys[list(states)].tobytes()
        probability = None if self._model.first_timed_transition else paths.probability
        return CutSequence(events, probability, Witness(self._model, self._target, events, keys, sizes))

    def _event_of(self, label: int) -> str:
        number, source, target = event_of_label(label)
        states = self._model.components[self._names[number]].process.states
        return str(Event(self._names[number], states[source], states[target]))
