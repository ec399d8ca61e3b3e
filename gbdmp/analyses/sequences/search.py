"""A depth-first search for the cut sequences of one length that no shorter one represents.

The minimal sequences so far form a trie. Along the path, the search keeps the trie's nodes that are
subsequences of it, so each cut sequence is judged without being compared with them all.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gbdmp.analyses.sequences.graph import Graph
from gbdmp.kernel.compiling.jit import entry, inline
from gbdmp.kernel.tables.layout import NONE, Array, record

_STEPS_PER_CALL = 5_000_000
_EDGES_PER_CALL = 20_000

# `filter` has a bit for each child's label, which spares most searches of the children.
TRIE_NODE = record(
    filter=np.uint64, first_child=np.int64, end_child=np.int64, first_end=np.int64, end_end=np.int64
)
# The edge being tried at one depth, its row's end, and the events and matches before it.
FRAME = record(edge=np.int64, end=np.int64, length=np.int64, matches=np.int64)


class Trie(NamedTuple):
    nodes: Array
    child_labels: Array  # rising, within each node
    children: Array
    ends: Array  # the last states of the sequences that end at each node


class Stack(NamedTuple):
    frames: Array
    depth: Array
    matches: Array  # nodes of the trie
    is_matched: Array
    paths: Array  # found in this call: a row of edges each, padded with NONE


def build_trie(sequences: Iterable[tuple[tuple[int, ...], Iterable[int]]]) -> Trie:
    """From each sequence's labels and the states in which it can end."""
    children: list[dict[int, int]] = [{}]
    ends: dict[int, list[int]] = {}
    for labels, states in sequences:
        node = 0
        for label in labels:
            node = children[node].setdefault(label, len(children))
            children += [{}] * (node == len(children))
        ends[node] = list(states)
    rows = []
    pairs: list[tuple[int, int]] = []
    last_states: list[int] = []
    for node, below in enumerate(children):
        bits = sum({1 << label % 61 for label in below})
        first_child, first_end = len(pairs), len(last_states)
        pairs += sorted(below.items())
        last_states += ends.get(node, ())
        rows.append((bits, first_child, len(pairs), first_end, len(last_states)))
    child_labels, nodes = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
    return Trie(np.array(rows, TRIE_NODE), child_labels, nodes, np.array(last_states, np.int64))


def minimal_paths(graph: Graph, trie: Trie, length: int, revisits: bool) -> Iterator[tuple[Array, float]]:
    """Batches of paths, each with the rough share of the search that is done.

    With `revisits`, a path may come back to a state after a listed event.
    """
    size, most_edges = len(trie.nodes), 1 + length * (1 + graph.most_unlisted)
    paths = np.zeros((1 + _EDGES_PER_CALL // most_edges, most_edges), np.int64)
    stack = Stack(
        np.zeros(most_edges + 1 + graph.most_unlisted, FRAME),
        np.zeros(1, np.int64),
        np.zeros(size, np.int64),
        np.zeros(size, bool),
        paths,
    )
    # The edges of the start, with the root of the trie as the only match.
    stack.frames["end"][0], stack.frames["matches"][0] = graph.row_ends[1], 1
    while stack.depth[0] >= 0:
        count = _search(graph, trie, stack, length, revisits)
        share, scale = 0.0, 1.0
        for depth, (edge, end, _, _) in enumerate(stack.frames[: min(3, stack.depth[0] + 1)].tolist()):
            first = graph.row_ends[graph.rows[graph.targets[stack.frames["edge"][depth - 1]]]] if depth else 0
            scale /= max(1, end - first)
            share += (edge - first) * scale
        yield paths[:count], share


@inline
def _child(trie: Trie, node: int, label: int) -> int:
    low, end = trie.nodes[node].first_child, trie.nodes[node].end_child
    high = end
    while low < high:
        middle = (low + high) >> 1
        if trie.child_labels[middle] < label:
            low = middle + 1
        else:
            high = middle
    return int(trie.children[low]) if low < end and trie.child_labels[low] == label else NONE


@inline
def _match(graph: Graph, trie: Trie, stack: Stack, edge: int, matches: int) -> int:
    """Extend the matches by the events of an edge, and return their new number."""
    for place in range(graph.label_starts[edge], graph.label_ends[edge]):
        label = graph.labels[place]
        bit = np.uint64(1) << np.uint64(label % 61)
        for number in range(matches):
            if trie.nodes[stack.matches[number]].filter & bit:
                child = _child(trie, stack.matches[number], label)
                if child != NONE and not stack.is_matched[child]:
                    stack.is_matched[child] = True
                    stack.matches[matches] = child
                    matches += 1
    return matches


@inline
def _unmatch(stack: Stack, kept: int, matches: int) -> None:
    for number in range(kept, matches):
        stack.is_matched[stack.matches[number]] = False


@inline
def _is_represented(graph: Graph, trie: Trie, stack: Stack, matches: int, state: int) -> bool:
    for number in range(matches - 1, -1, -1):
        node = trie.nodes[stack.matches[number]]
        for end in range(node.first_end, node.end_end):
            extra = np.uint64(0)
            for word in range(graph.failed.shape[1]):
                extra |= graph.failed[trie.ends[end], word] & ~graph.failed[state, word]
            if not extra:
                return True
    return False


@inline
def _was_visited(graph: Graph, stack: Stack, depth: int, state: int, since: int) -> bool:
    """Since so many events were listed."""
    for earlier in range(depth):
        if graph.targets[stack.frames[earlier].edge] == state and stack.frames[earlier + 1].length >= since:
            return True
    return False


@entry
def _search(graph: Graph, trie: Trie, stack: Stack, length: int, revisits: bool) -> int:
    """Go on from where the last call stopped. Returns the number of paths found."""
    depth, found = stack.depth[0], 0
    for _ in range(_STEPS_PER_CALL):
        if depth < 0 or found == len(stack.paths):
            break
        frame = stack.frames[depth]
        edge = frame.edge
        if edge == frame.end or frame.length + graph.to_go[edge] > length:
            depth -= 1
            if depth >= 0:
                _unmatch(stack, stack.frames[depth].matches, frame.matches)
                stack.frames[depth].edge += 1
            continue
        state = graph.targets[edge]
        listed = frame.length + graph.label_ends[edge] - graph.label_starts[edge]
        if not graph.down[state] and not _was_visited(graph, stack, depth, state, listed * revisits):
            depth += 1
            deeper, row = stack.frames[depth], graph.rows[state]
            deeper.edge, deeper.end = graph.row_ends[row], graph.row_ends[row + 1]
            deeper.length, deeper.matches = listed, _match(graph, trie, stack, edge, frame.matches)
            continue
        if graph.down[state] and listed == length:
            matches = _match(graph, trie, stack, edge, frame.matches)
            if not _is_represented(graph, trie, stack, matches, state):
                for place in range(stack.paths.shape[1]):
                    stack.paths[found, place] = stack.frames[place].edge if place <= depth else NONE
                found += 1
            _unmatch(stack, frame.matches, matches)
        frame.edge += 1
    stack.depth[0] = depth
    return found
