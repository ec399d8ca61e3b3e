"""What pilot histories have learnt of a plant's states, and the weights that follow from it.

A *place* is a stable state, with its stocks and how near some fixed times are. Its first *way out* stands
for all that is due at a fixed time, and each further one is a random transition. Nothing here can bias an
estimate: it only chooses weights, from what has already happened.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.containers.store import Store, find_or_add
from gbdmp.kernel.tables.layout import NONE, Array, Record, record

# While exploring, each place and way out is sought about once in a history. Later, importance steers.
EXPLORING, LEARNING, SETTLED = range(3)
START = 0  # the place before the start, and its one way out

# A `flux` is a sum of weights. The other sums count each branch as 1.
PLACE = record(first=np.int64, end=np.int64, visits=np.int64, time=np.float64, flux=np.float64, down=np.bool_)
WAY_OUT = record(tries=np.int64, hazard=np.float64, flux=np.float64)
SURVEY = record(
    stage=np.int64,
    ways_out=np.int64,
    histories=np.int64,  # that the fluxes are of
    least_weight=np.float64,
    unplaced=np.float64,  # the flux for which there was no room
)

MOVE_BITS = 32
# A flux counts each return to a place too, so it overstates the weight that suits a first arrival.
_LENIENCE = 8
_MOST_COPIES = 4096


class Atlas(NamedTuple):
    keys: Store
    places: Array
    ways_out: Array
    moves: Store  # each a way out and the place that it led to, in one word
    move_counts: Array
    survey: Array
    of_places: Array  # importance, by place and period
    of_ways_out: Array  # that of where each leads


@inline
def _power_of_two(most: float) -> float:
    """Such weights cancel exactly in the tally's differences."""
    return math.ldexp(0.5, math.frexp(most)[1])


@inline
def open_place(atlas: Atlas, place: Any, transitions: Any, down: Any) -> bool:
    """Gives a new place its ways out, if there is room."""
    survey, row = atlas.survey[0], atlas.places[place]
    if survey.ways_out + transitions < len(atlas.ways_out):
        row.first, row.end, row.down = survey.ways_out, survey.ways_out + transitions + 1, down
        survey.ways_out = row.end
    return bool(row.end)


@inner
def note_move(atlas: Atlas, way_out: Any, place: Any, chance: float, flux: float, word: Array) -> None:
    """`word` is scratch space."""
    if place == NONE:
        atlas.survey[0].unplaced += flux
        return
    atlas.places[place].flux += flux
    if way_out != NONE:
        word[0] = way_out << MOVE_BITS | place
        move = find_or_add(atlas.moves, word)
        if move != NONE:
            atlas.move_counts[move] += chance


@inner
def weight_at(atlas: Atlas, place: Any, period: Any, weight: float, chance: float) -> float:
    """For an outcome of this chance. A weight that is near enough is left as it is."""
    survey = atlas.survey[0]
    if place == NONE:
        return weight
    if survey.stage == EXPLORING:
        flux = atlas.places[place].flux / survey.histories
        wanted = max(survey.least_weight, min(max(weight, flux / _LENIENCE), 2 * flux))
    elif place >= len(atlas.of_places):
        return weight
    else:
        wanted = 1 / np.float64(atlas.of_places[place, period])
        wanted = weight if weight / 2 < wanted < 2 * weight else wanted * math.sqrt(2)
    return _power_of_two(max(min(wanted, 1.0), chance * weight / _MOST_COPIES))


@inline
def boost_of(atlas: Atlas, survey: Record, way_out: Any, period: Any, weight: float) -> float:
    """How many times as often a branch of this weight is to take it."""
    gain = 1.0
    if survey.stage == EXPLORING:
        if atlas.ways_out[way_out].flux:
            gain = weight / max(survey.least_weight, atlas.ways_out[way_out].flux / survey.histories)
    elif way_out < len(atlas.of_ways_out):
        gain = weight * atlas.of_ways_out[way_out, period]
    return _power_of_two(gain) if gain >= 2 else 1.0
