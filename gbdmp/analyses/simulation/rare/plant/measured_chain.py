"""The chain that pilot histories have measured, and the importance that it gives to an atlas."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from gbdmp.analyses.markov.chain import Chain, Sparse
from gbdmp.analyses.simulation.rare.atlas import MOVE_BITS, START, Atlas
from gbdmp.analyses.simulation.rare.chain_importance import chain_importance
from gbdmp.analyses.simulation.rare.periods import Periods
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array

# A stay of no time counts as this share of the mission.
_BRIEFEST = 1e-10


def outcomes_of(atlas: Atlas) -> Sparse:
    """The chance that each way out leads to each other place."""
    moves = atlas.moves.keys[: atlas.moves.size[0], 0].astype(np.int64)
    ways_out, places = moves >> MOVE_BITS, moves & (2**MOVE_BITS - 1)
    chances = atlas.move_counts[: len(moves)] / atlas.ways_out["tries"][ways_out]
    shape = int(atlas.survey["ways_out"][0]), int(atlas.keys.size[0])
    return sparse.csr_array((chances, (ways_out, places)), shape=shape)


def importance_of_places(
    atlas: Atlas, outcomes: Sparse, periods: Periods, horizon: float, progress: Progress
) -> Array:
    """By place and period. A place that no branch has stayed in has none, unless it is down."""
    places = atlas.places[: outcomes.shape[1]]
    followed = np.flatnonzero(places["visits"])
    importance = np.zeros((len(places), len(periods.ends)))
    if len(followed):
        of_chain, totals = chain_importance(_chain(atlas, outcomes, followed, horizon), periods, progress)
        importance[places["down"]] = totals[horizon].worth(1)[-1]
        importance[followed] = np.nan_to_num(of_chain)
    return importance


def _chain(atlas: Atlas, outcomes: Sparse, followed: Array, horizon: float) -> Chain:
    ways_out, places = atlas.ways_out[: outcomes.shape[0]], atlas.places[: outcomes.shape[1]]
    sources = np.repeat(np.arange(len(places)), places["end"] - places["first"])
    # A hazard is the number of firings to be expected, which is known even where none was seen.
    firings = np.where(
        places["first"][sources] == np.arange(len(sources)), ways_out["tries"], ways_out["hazard"]
    )
    times = np.maximum(places["time"], np.maximum(places["visits"], 1) * _BRIEFEST * horizon)
    leaving = sparse.csr_array(
        (firings / times[sources], (sources, np.arange(len(sources)))), shape=outcomes.shape[::-1]
    )
    size = len(followed)
    states = size + places["down"]
    states[followed] = np.arange(size)
    merging = sparse.csr_array(
        (np.ones(len(states)), (np.arange(len(states)), states)), (len(states), size + 2)
    )
    rates = sparse.vstack(
        [leaving[followed] @ outcomes @ merging, sparse.csr_array((2, size + 2))], format="csr"
    )
    initial = (outcomes[[START]] @ merging).toarray()[0]
    return Chain(rates, initial / initial.sum(), np.append(places["down"][followed], [False, True]), True)
