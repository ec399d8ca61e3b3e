"""The whole chain of a model's tangible states, with a jump for each kind of date. Nothing is merged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.calendars.dates import NO_DATES, Dates
from gbdmp.analyses.markov.chain import Chain, Sparse
from gbdmp.analyses.markov.reachability import Explorer
from gbdmp.analyses.markov.vanishing import Folding, Steps, ZeroDelayLoop
from gbdmp.common.errors import ModelError, listed
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.conditions import Condition
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.model import Model

# Each kind of date has a row for each state. This many rows are allowed for each state of the budget.
_ROWS_PER_STATE = 20


@dataclass(frozen=True)
class FoldedChain:
    """`jumps` go with `dates.kinds`. A state that no date of a kind can meet has an empty row there."""

    explorer: Explorer
    folding: Folding
    dates: Dates
    chain: Chain
    start: Steps
    exits: Steps
    jumps: tuple[Steps, ...]


def folded_chain(
    model: Model, target: Condition, max_states: int, progress: Progress, dates: Dates = NO_DATES
) -> FoldedChain | None:
    """None if it has more states than that, vanishing ones included."""
    search = _Search(Explorer(model, target), len(dates.kinds), max_states, progress)
    if not search.follow(dates):
        return None
    space = search.explorer.space
    own = np.concatenate(search.own_rows)
    is_vanishing = np.isinf(space.row_rates[own])
    edges = sparse.csr_array(tuple(space.edges), shape=(len(space.sources), space.found), copy=True)
    edges.sum_duplicates()
    edges.eliminate_zeros()
    try:
        folding = Folding(edges[own[is_vanishing]], np.flatnonzero(is_vanishing), space.down)
    except ZeroDelayLoop as loop:
        raise _loop_error(search.explorer, loop.states) from None
    start = folding.steps(edges[:1], np.ones(1, np.bool_))
    exits = folding.steps(edges[own[~is_vanishing]], ~folding.down)
    jumps = (
        folding.steps(_padded(edges[np.concatenate(rows)], len(folding.tangible)), ~folding.down)
        for rows in search.jump_rows
    )
    return FoldedChain(search.explorer, folding, dates, folding.chain(start, exits), start, exits, (*jumps,))


class _Search:
    """States are explored in the order in which they are found, and so are the jumps of each kind."""

    def __init__(self, explorer: Explorer, kinds: int, max_states: int, progress: Progress) -> None:
        self.explorer, self._max_states, self._progress = explorer, max_states, progress
        self.own_rows: list[Array] = []
        self.jump_rows: list[list[Array]] = [[] for _ in range(kinds)]
        self._tangible: list[int] = []
        self._explored = 0

    def follow(self, dates: Dates) -> bool:
        """Each date is tried on all the states found before it. False at a limit."""
        if not self._close():
            return False
        jumped = [0] * len(dates.kinds)
        for kind in dates.kind_of.tolist():
            if jumped[kind] < len(self._tangible):
                states, jumped[kind] = np.array(self._tangible[jumped[kind] :]), len(self._tangible)
                if not self._add(states, self.jump_rows[kind], dates.kinds[kind]) or not self._close():
                    return False
        return True

    def _close(self) -> bool:
        space = self.explorer.space
        while self._explored < space.found:
            states, first = np.arange(self._explored, space.found), len(space.sources)
            if not self._add(states, self.own_rows):
                return False
            self._tangible += states[np.isfinite(space.row_rates[first:])].tolist()
            self._explored += len(states)
        return True

    def _add(self, states: Array, rows: list[Array], calendars: Sequence[int] = ()) -> bool:
        explorer, space = self.explorer, self.explorer.space
        rows.append(len(space.sources) + np.arange(len(states)))
        for first in range(0, len(states), explorer.chunk):
            is_large = max(space.found, len(space.sources) / _ROWS_PER_STATE) > self._max_states
            if is_large or explorer.is_out_of_memory:
                return False
            explorer.explore(states[first : first + explorer.chunk], calendars)
            self._progress(f"Exploring: {space.found:,} states", None)
        return True


def _padded(rows: Sparse, count: int) -> Sparse:
    rows.resize(count, rows.shape[1])
    return rows


def _loop_error(explorer: Explorer, states: Array) -> ModelError:
    core, keys = core_of(explorer.model), explorer.space.keys[states]
    moving = [name for name in core.components if np.ptp(explorer.packing.column(keys, name))]
    names = listed(dict.fromkeys(filter(None, map(core.written_name, moving))))
    return ModelError(
        "time stands still, in a loop of zero delays" + f" of {names}" * bool(names), core.written.where
    )
