"""Event trees, as they are usually drawn: a column for each functional event, and a row for each path."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.model.event_trees.paths import EventTrees, InitiatingEvent, Path, Turn
from gbdmp.model.model import Model
from gbdmp.views.diagrams.glyphs import FRAME, MUTED, PALE
from gbdmp.views.diagrams.graphs.styles import INK
from gbdmp.views.diagrams.painting import with_notes
from gbdmp.views.diagrams.scene import Box, Group, Label, Scene, Shape, Text, polyline, rounded

MAX_PATHS = 2000
_NAME_SIZE, _SMALL_SIZE = 14, 12
_ROW, _PADDING, _MARGIN, _GAP = 28, 9, 12, 24


@dataclass
class _Branch:
    """It begins at the left of its `column`. Without `forks`, it runs on to its sequence."""

    state: str
    column: int
    forks: dict[Turn, _Branch] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)  # of the paths that end here

    def height(self) -> float:
        """In rows: level with its first path, so that success goes straight on and the rest go down."""
        branch = self
        while not branch.rows:
            branch = next(iter(branch.forks.values()))
        return branch.rows[0]


def names_an_event_tree(model: Model, target: str | None) -> bool:
    """With no target, any event tree will do. A node comes before an event tree of the same name."""
    starts = model.event_trees.initiating_events.values() if model.event_trees else ()
    return target not in model.parents and any(target in (None, each.name, each.tree) for each in starts)


def event_tree_scene(model: Model, target: str | None, titled: bool = True) -> Scene:
    """Those of all the initiating events, one below the other, or those that `target` names."""
    if not model.event_trees:
        raise ModelError("this model has no event tree", model.where)
    every = model.event_trees.initiating_events
    starts = [each for each in every.values() if target in (None, each.name, each.tree)]
    if not starts:
        raise ModelError(f"{quoted(str(target))} is no initiating event{suggestion(str(target), every)}")
    if problems := [problem for each in starts for problem in each.problems]:
        raise ModelError(dict.fromkeys(problems))
    if sum(len(each.paths) for each in starts) > MAX_PATHS:
        advice = "; choose one initiating event with --target" * (len(starts) > 1)
        raise ModelError(f"a drawing has room for {MAX_PATHS:,} paths at most{advice}", starts[0].where)
    groups, width, top = [], 0.0, float(_MARGIN)
    for start in starts:
        sheet = _Sheet(start, model.event_trees)
        groups.append(
            Group(tuple(sheet.items()), "event-tree", {"name": start.name}, offset=_MARGIN + top * 1j)
        )
        width, top = max(width, sheet.size.real), top + sheet.size.imag + _GAP
    scene = Scene(model.name, complex(width + 2 * _MARGIN, top - _GAP + _MARGIN), tuple(groups))
    return with_notes(scene, titled, [])


class _Sheet:
    def __init__(self, start: InitiatingEvent, trees: EventTrees) -> None:
        self._paths = start.paths
        self._root = _Branch("", 0)
        columns = _columns(start.paths, trees)
        states: list[set[str]] = [set() for _ in range(len(columns) + 1)]
        for row, path in enumerate(start.paths):
            branch = self._root
            for turn in path.turns:
                column = columns.index(turn[:2], branch.column) + 1
                branch = branch.forks.setdefault(turn, _Branch(turn.state, column))
                states[column].add(turn.state)
            branch.rows.append(row)
        remarks = [
            "\n".join(
                filter(None, (trees.functional_events[tree][name], f"in {tree}" * (tree != start.tree)))
            )
            for tree, name in columns
        ]
        headings = [
            (start.name, _frequency(start)),
            *zip((n for _, n in columns), remarks, strict=True),
            ("sequence", ""),
        ]
        self._headings = [
            (Label.of(name, _NAME_SIZE, 16, 3), Label.of(remark, _SMALL_SIZE, 16, 4))
            for name, remark in headings
        ]
        cells = [[_state(state) for state in column] for column in states]
        cells.append([_sequence(path) for path in start.paths])
        widths = (
            2 * _PADDING + max(1.08 * name.size.real, remark.size.real, *(each.size.real for each in column))
            for (name, remark), column in zip(self._headings, cells, strict=True)
        )
        self._edges = [0.0, *accumulate(widths)]
        self._band = _PADDING + max(name.size.imag + remark.size.imag for name, remark in self._headings)
        self.size = complex(self._edges[-1], self._band + _ROW * (len(start.paths) + 0.5))

    def items(self) -> Iterator[Shape | Text]:
        band = complex(self.size.real, self._band)
        yield Shape(rounded(Box(band / 2, band), 4), FRAME, PALE, 1)
        for left, right, (name, remark) in zip(self._edges, self._edges[1:], self._headings, strict=False):
            centre = complex((left + right) / 2, self._band / 2)
            yield from name.written(centre - remark.size.imag * 0.5j, bold=True)
            yield from remark.written(centre + name.size.imag * 0.5j, MUTED)
            if left:
                yield Shape(
                    polyline(complex(left, 0), complex(left, self.size.imag)), FRAME, width=0.6, dashes=(2, 3)
                )
        pending = [self._root]
        for branch in pending:
            pending += branch.forks.values()
            yield from self._lines(branch)

    def _lines(self, branch: _Branch) -> Iterator[Shape | Text]:
        start, end = self._point(branch.column, branch.height()), len(self._edges) - 2
        for line in _state(branch.state).lines:
            yield Text(start + _PADDING / 2 - 9j, line, _SMALL_SIZE, MUTED, "start", role="state")
        onward = [(each.column, each.height()) for each in branch.forks.values()]
        for column, row in (*onward, *((end, row) for row in branch.rows)):
            corners = self._point(column, branch.height()), self._point(column, row)
            yield Shape(polyline(start, *corners), INK, role="path")
        for row in branch.rows:
            [name] = _sequence(self._paths[row]).lines or [""]
            yield Text(self._point(end, row) + _PADDING, name, _NAME_SIZE, anchor="start", role="sequence")

    def _point(self, column: int, row: float) -> complex:
        return complex(self._edges[column], self._band + _ROW * (row + 1))


def _columns(paths: Sequence[Path], trees: EventTrees) -> list[tuple[str, str]]:
    """By tree and name, as declared. One comes again where a path takes them in another order."""
    used = dict.fromkeys(turn[:2] for path in paths for turn in path.turns)
    in_order = dict.fromkeys(tree for tree, _ in used)
    columns = [
        (tree, name) for tree in in_order for name in trees.functional_events[tree] if (tree, name) in used
    ]
    for path in paths:
        place = 0
        for turn in path.turns:
            if turn[:2] not in columns[place:]:
                columns.append(turn[:2])
            place = columns.index(turn[:2], place) + 1
    return columns


def _frequency(start: InitiatingEvent) -> str:
    per = f" per {start.frequency_unit}" * bool(start.frequency_unit)
    return f"{start.frequency:g}{per}" if isinstance(start.frequency, float) else ""


def _state(state: str) -> Label:
    return Label.of(state, _SMALL_SIZE, 24, 1)


def _sequence(path: Path) -> Label:
    return Label.of(path.sequence, _NAME_SIZE, 60, 1)
