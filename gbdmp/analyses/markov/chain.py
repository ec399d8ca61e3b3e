"""The Markov chain of a model's stable states."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, overload

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.reachability import Explorer, unpacked
from gbdmp.common.arguments import checked_max_states
from gbdmp.common.errors import ModelError
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.tables.layout import Array
from gbdmp.kernel.tables.packing import Packing
from gbdmp.model.conditions import Condition
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.bdmp import without_helpers
from gbdmp.model.model import Model
from gbdmp.semantics.state import switch_state_name

DEFAULT_MAX_STATES = 2_000_000
_PROOF_STATES = 20_000

Sparse = Any  # scipy.sparse.csr_array


@dataclass(frozen=True)
class Chain:
    """`rates` has no diagonal, so that no method needs to subtract.

    A partial chain ends in a sink of two absorbing states: the unexplored up states, and the down ones.

    Where vanishing states were folded away, the system may fail on the way between two up states. Then
    `counted_failures` has the rate of failures from each state, and `until_down` is the chain that ends
    at the first one.
    """

    rates: Sparse
    initial: Array
    down: Array
    is_partial: bool = False
    counted_failures: Array | None = None
    until_down: Chain | None = None

    @property
    def explored(self) -> int:
        return len(self.down) - 2 * self.is_partial

    @property
    def in_sink(self) -> Array:
        return np.arange(len(self.down)) >= self.explored

    def without_sink(self) -> Chain:
        size = self.explored
        return Chain(
            self.rates[:size, :size], self.initial[:size] / self.initial[:size].sum(), self.down[:size]
        )

    def restarting(self) -> Chain:
        """With the sink led back to the start. Dropping it could leave dead ends to trap the long run."""
        if not self.is_partial:
            return self
        size, inner = self.explored, self.without_sink()
        leaks = sparse.csr_array(self.rates[:size, size:].sum(axis=1)[:, None])
        back = sparse.csr_array(inner.initial[None] * self.rates.max())
        rates = sparse.block_array([[inner.rates, leaks], [back, None]], format="csr")
        return Chain(rates, np.append(inner.initial, 0), np.append(inner.down, False))

    @property
    def failure_rates(self) -> Array:
        """From each up state into the down states."""
        if self.counted_failures is not None:
            return self.counted_failures
        return np.where(self.down, 0.0, self.rates @ self.down.astype(np.float64))


@dataclass(frozen=True, eq=False, repr=False)
class MarkovChain:
    """A model's whole chain, for methods of your own.

    `generator` is a `scipy.sparse.csr_array` whose rows sum to zero, `initial` the law at time 0 and
    `down` the states where the target holds. `labels[i]` maps each component and switch to its state,
    and each crew and stock to what it has free. States that differ only in a stage of maintenance, or in the
    order of a queue, have the same label.
    """

    generator: Sparse
    initial: Array
    down: Array
    labels: Sequence[dict[str, str]]

    def __repr__(self) -> str:
        return f"<MarkovChain of {len(self.down):,} states, {int(self.down.sum()):,} of them down>"


def state_budget(max_states: int | None) -> int:
    return DEFAULT_MAX_STATES if max_states is None else checked_max_states(max_states)


def whole_chain(
    model: Model, target: Condition, max_states: int, progress: Progress = silent, merged: bool = False
) -> Chain | None:
    """None if it has more states than that."""
    explorer = Explorer(model, target, merged=merged)
    explorer.explore_breadth_first(max_states, progress)
    return chain_of(explorer) if explorer.is_complete else None


def chain_of(explorer: Explorer) -> Chain:
    """Its states are numbered in the order in which they were explored."""
    space, explored = explorer.space, explorer.explored
    places = (explored + space.down).astype(np.int32)
    places[space.explored_states] = np.arange(explored)
    down = space.down[space.explored_states]
    if not explorer.is_complete:
        down = np.append(down, [False, True])
    rates, targets, ends = space.edges
    first = space.initial_edge_count
    row_ends = np.append(ends[1:], [ends[-1]] * (len(down) - explored)).astype(np.int32) - np.int32(first)
    matrix = sparse.csr_array(
        (rates[first:].copy(), places[targets[first:]], row_ends), shape=(len(down),) * 2
    )
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    initial = np.bincount(places[targets[:first]], rates[:first], len(down))
    return Chain(matrix, initial, down, not explorer.is_complete)


def proves_zero(model: Model, target: Condition, measure: str) -> bool:
    """Whether the chain is small, and shows that the measure is zero at any time."""
    if model.plant_keys and core_of(model).first_timed_transition:
        return False  # jobs that join a queue at one instant may be served as no random order would
    try:
        chain = whole_chain(core_of(model).in_any_order(), target, _PROOF_STATES)
    except ModelError:
        return False
    return chain is not None and not (chain.failure_rates if measure == "failures" else chain.down).any()


def labels_of(explorer: Explorer, states: Array) -> Sequence[dict[str, str]]:
    model = explorer.model
    return _Labels(explorer.packing, explorer.space.keys[states], model if model.plant_keys else None)


@dataclass(frozen=True, eq=False)
class _Labels(Sequence[dict[str, str]]):
    """Unpacked on demand: as dicts, a million labels would take gigabytes."""

    packing: Packing
    keys: Array
    plant: Model | None = None

    def __len__(self) -> int:
        return len(self.keys)

    @overload
    def __getitem__(self, index: int) -> dict[str, str]: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[dict[str, str]]: ...
    def __getitem__(self, index: int | slice) -> dict[str, str] | Sequence[dict[str, str]]:
        if isinstance(index, slice):
            return replace(self, keys=self.keys[index])
        state = unpacked(self.packing, self.keys[index])
        switches = without_helpers({name: switch_state_name(u) for name, u in state.switches.items()})
        if not self.plant:
            return {**state.components, **switches}
        core = core_of(self.plant)
        label = {name: core.as_written(name, state.components[name]) for name in self.plant.components}
        label |= switches
        for queue, (free, _) in self.packing.lines(self.keys[index]).items():
            label.setdefault(core.written_name(queue), f"{free} free")
        return label
