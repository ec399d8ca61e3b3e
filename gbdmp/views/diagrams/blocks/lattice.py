"""Places a network that is a grid, a ladder or a piece of one in rows and columns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

from gbdmp.common.graph_searches import distances
from gbdmp.model.network import Network
from gbdmp.views.diagrams.blocks.wiring import (
    Chain,
    Layout,
    Neighbours,
    chains_of,
    inline_nodes,
    neighbours_in,
)

_STEPS = (-1, 1, -1j, 1j)
_LEAST_SQUARES = 2
_GAP, _ARROW_GAP = 12, 22

Cells = dict[str, complex]


def place_on_lattice(network: Network, sizes: Mapping[str, complex]) -> Layout | None:
    """None unless every hub gets a cell of its own, next to those of its neighbours."""
    neighbours = neighbours_in(network)
    inline, steps = inline_nodes(network, neighbours), distances(network.sources[:1], neighbours)
    if len(steps) < len(neighbours):
        return None
    # A corner has two neighbours, as a line has. Where both are nodes, they take turns along any way.
    odd = {node for node in inline if steps[node] % 2}
    for lines in (inline, odd, inline - odd, set[str]()):
        chains = list(chains_of(neighbours, lines))
        hubs: dict[str, list[str]] = {vertex: [] for vertex in neighbours if vertex not in lines}
        for chain in chains:
            hubs[chain[0]].append(chain[-1])
            hubs[chain[-1]].append(chain[0])
        if all(len(set(around)) == len(around) <= len(_STEPS) for around in hubs.values()) and (
            cells := _cells(hubs)
        ):
            gap = _GAP if all(link.both_ways for link in network.links) else _ARROW_GAP
            return _spaced(_turned(cells, network), chains, sizes, gap)
    return None


def _cells(hubs: Neighbours) -> Cells | None:
    """Squares are unfolded from one another, and other hubs take what room is left. That may miss a way."""

    def squares_on(a: str, b: str) -> list[tuple[str, str]]:
        return [(c, d) for c in hubs[a] if c != b for d in hubs[b] if d != a and d in hubs[c]]

    sides = [(a, b) for a in hubs for b in hubs[a] for _ in squares_on(a, b)]
    if len(sides) < 8 * _LEAST_SQUARES:
        return None
    cells: Cells = dict(zip(sides[0], (0, 1), strict=True))
    taken, placed = set(cells.values()), list(cells)

    def fits(hub: str, cell: complex) -> bool:
        return cell not in taken and all(
            abs(cells[other] - cell) == 1 for other in hubs[hub] if other in cells
        )

    def settle(*pairs: tuple[str, complex]) -> bool:
        if not all(hub not in cells and fits(hub, cell) for hub, cell in pairs):
            return False
        cells.update(pairs)
        taken.update(cell for _, cell in pairs)
        placed.extend(hub for hub, _ in pairs)
        return True

    def unfold(a: str) -> None:
        for b in [b for b in hubs[a] if b in cells]:
            for c, d in squares_on(a, b):
                for out in ((cells[b] - cells[a]) * turn for turn in (1j, -1j)):
                    wanted = {c: cells[a] + out, d: cells[b] + out}
                    if all(cells.get(hub, cell) == cell for hub, cell in wanted.items()):
                        settle(*(pair for pair in wanted.items() if pair[0] not in cells))

    unfolded = 0
    for hub in placed:
        for other in (hub, *hubs[hub]):
            straight_on = [cells[hub] - cells[before] for before in hubs[hub] if before in cells]
            if other not in cells and not any(
                settle((other, cells[hub] + s)) for s in (*straight_on, *_STEPS)
            ):
                return None
            while unfolded < len(placed):
                unfold(placed[unfolded])
                unfolded += 1
    return cells


def _turned(cells: Cells, network: Network) -> Cells:
    """Wider than high, with the sources towards the top left, and from the cell 0."""

    def candidates() -> Iterator[Cells]:
        for turn in _STEPS:
            for flipped in (False, True):
                moved = {hub: (cell.conjugate() if flipped else cell) * turn for hub, cell in cells.items()}
                corner = complex(min(c.real for c in moved.values()), min(c.imag for c in moved.values()))
                yield {hub: cell - corner for hub, cell in moved.items()}

    def merit(moved: Cells) -> tuple[float, ...]:
        sinks, sources = (
            sum(moved[v] for v in ends) / len(ends) for ends in (network.sinks, network.sources)
        )
        return max(cell.real for cell in moved.values()), (sinks - sources).real, (sinks - sources).imag

    return max(candidates(), key=merit)


def _spaced(cells: Cells, chains: Sequence[Chain], sizes: Mapping[str, complex], gap: float) -> Layout:
    """Hubs have the even rows and columns of a table. What lies between two has the cell between theirs."""
    contents = {2 * cell: [hub] for hub, cell in cells.items()}
    for chain in chains:
        forwards = cells[chain[-1]] - cells[chain[0]] in (1, 1j)
        contents[cells[chain[0]] + cells[chain[-1]]] = list(chain[1:-1])[:: 1 if forwards else -1]
    widths = [0.0] * int(max(cell.real for cell in contents) + 1)
    heights = [0.0] * int(max(cell.imag for cell in contents) + 1)
    for cell, names in contents.items():
        column, row = int(cell.real), int(cell.imag)
        across, down = [sizes[name].real + gap for name in names], [sizes[name].imag + gap for name in names]
        widths[column] = max(widths[column], sum(across) if column % 2 else max([gap, *across]), gap)
        heights[row] = max(heights[row], sum(down) if row % 2 else max([gap, *down]), gap)
    lefts, tops = [0, *accumulate(widths)], [0, *accumulate(heights)]
    centres = {}
    for cell, names in contents.items():
        column, row = int(cell.real), int(cell.imag)
        middle = complex(lefts[column] + widths[column] / 2, tops[row] + heights[row] / 2)
        lengths = [(sizes[n].imag + gap) * 1j if row % 2 else sizes[n].real + gap for n in names]
        for name, length, end in zip(names, lengths, accumulate(lengths), strict=True):
            centres[name] = middle + end - length / 2 - sum(lengths) / 2
    courses = {(a, b): [centres[a], centres[b]] for chain in chains for a, b in pairwise(chain)}
    return Layout(complex(lefts[-1], tops[-1]), centres, courses)
