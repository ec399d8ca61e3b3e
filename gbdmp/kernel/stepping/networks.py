"""Whether a network is cut: the twin of `Network.cut_off`.

A search leaves a *witness* of its answer: the nodes on the ways to the sinks, or the lost nodes at
which every way ended. While those stay as they were, so does the answer, whatever the others do. So
most events cost a look at the witness and no search, and the witness never changes a result.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.stepping.capacities import is_lost
from gbdmp.kernel.stepping.gates import lost_children
from gbdmp.kernel.tables.layout import INDEX, NONE, Record, Tables, Work

_UNSEEN = -2


@inline
def _add_to_witness(work: Work, network: Record, witness: Record, node: Any) -> None:
    work.searched[network.first_vertex + witness.size].witness = node
    witness.size += 1


@inner
def _search(tables: Tables, work: Work, network: Record, witness: Record) -> None:
    """Breadth first from the supply, a vertex before the sources, so that the ways found are short."""
    searched, vertices = work.searched, tables.vertices
    for vertex in range(network.first_vertex, network.end_vertex):
        searched[vertex].before = _UNSEEN
    supply = network.first_vertex
    searched[supply].before, searched[supply].queue = NONE, supply
    head, tail, missing, witness.size = supply, INDEX(supply + 1), np.int64(network.sinks), 0
    while head < tail and missing:
        start, head = searched[head].queue, INDEX(head + 1)
        for arc in range(vertices[start].first_arc, vertices[start].end_arc):
            end = tables.arcs[arc]
            if searched[end].before != _UNSEEN:
                continue
            searched[end].before = start
            if vertices[end].node != NONE and is_lost(work, vertices[end].node):
                _add_to_witness(work, network, witness, vertices[end].node)
            else:
                missing -= vertices[end].is_sink
                searched[tail].queue, tail = end, INDEX(tail + 1)
    witness.is_known, witness.is_cut = True, missing > 0
    if missing:
        return
    witness.size = 0
    for sink in range(network.first_vertex, network.end_vertex):
        on_the_way = INDEX(sink)
        while vertices[sink].is_sink and searched[on_the_way].before != NONE:
            if vertices[on_the_way].node != NONE:
                _add_to_witness(work, network, witness, vertices[on_the_way].node)
            before, searched[on_the_way].before = searched[on_the_way].before, NONE  # so as to list it once
            on_the_way = INDEX(before)


@inner
def _is_found_cut(tables: Tables, work: Work, gate: Record) -> bool:
    network, witness = tables.networks[gate.network], work.witnesses[gate.network]
    holds = witness.is_known
    for place in range(network.first_vertex, INDEX(network.first_vertex + witness.size)):
        holds &= is_lost(work, work.searched[place].witness) == witness.is_cut
    if not holds:
        _search(tables, work, network, witness)
    return bool(witness.is_cut)


@inline
def is_cut(tables: Tables, work: Work, gate: Record) -> bool:
    network = tables.networks[gate.network]
    if network.first_known == network.end_known:
        return _is_found_cut(tables, work, gate)
    place = INDEX(network.first_known + lost_children(tables, work, gate))
    if not work.known_cuts[place]:
        work.known_cuts[place] = 1 + _is_found_cut(tables, work, gate)
    return bool(work.known_cuts[place] == 2)
