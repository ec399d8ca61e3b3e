"""The form of what remains of a tree in a state. States with equal forms have the same future.

The argument has three steps.

1. *What is kept is closed.* Nothing recovers, so a node that has failed, or never can, stays so. An
   open node changes only through the following, and each is kept while the node is:
   - its children, less the failed ones and the spares that another gate holds;
   - the triggers that can force it, and the restrictions that can veto it (its anchors);
   - the open gates that can take a free spare first (its rivals), with all that they need in turn;
   - the gates that can activate it. A spare module that acts through its head alone is kept only
     below such a gate. For any other module, the root anchors those gates.
   So the rates and effects of events on the kept nodes follow from the kept nodes, and other events
   do not change them.
2. *The form determines what is kept, up to names.* A node's form lists its label, its own state, and
   the forms of its children and rivals. Each part has a known length, and only the children of a
   counting gate, and rivals, lose their order. That gives the kept graph unfolded into a tree. Labels
   fold it back: they say which occurrences are one node, and identify each node whose name or place in
   the model has an effect (shapes.py).
3. *Forms are compared exactly* (forms.py), so by induction equal numbers mean equal unfolded trees.

Two states with one form thus have equal rates into each form, which is to say that the chain is
lumpable. A symmetry that the forms miss costs states, and never accuracy.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.analyses.markov.non_repairable.forms import Forms, begin, number_of, write, write_unordered
from gbdmp.analyses.markov.non_repairable.shapes import Shapes
from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.stepping.fail_safe import LOST, OPEN, SAFE, judge_fates
from gbdmp.kernel.tables.layout import GATE, NONE, SEQUENCE, SPARE, Tables, Work

# Bits of a mark: why a node is kept.
_BELOW, _ANCHORED, _RIVAL = 1, 2, 4


@inline
def _mark(shapes: Shapes, node: Any, reason: int) -> None:
    if not shapes.marks[node]:
        shapes.pending[0] += 1
        shapes.pending[shapes.pending[0]] = node
    shapes.marks[node] |= reason


@inline
def _counts(tables: Tables, work: Work, number: Any, link: Any) -> bool:
    """Whether a child has a say in its gate. A spare that another gate holds has none."""
    gate, child = tables.elements[number], work.now[tables.links[link].element]
    own = (
        work.now[number].state >> np.int64(link - gate.first_child) & 1
        if gate.kind == SPARE
        else child.holders
    )
    return bool(child.holders == own and not child.failed and (gate.kind != GATE or child.fate == OPEN))


@inner
def _spread_marks(tables: Tables, work: Work, shapes: Shapes) -> None:
    while shapes.pending[0]:
        number = shapes.pending[shapes.pending[0]]
        shapes.pending[0] -= 1
        if number < len(tables.elements) and work.now[number].fate != OPEN:
            continue
        for anchor in range(shapes.rows[number].first_anchor, shapes.rows[number].end_anchor):
            _mark(shapes, shapes.anchors[anchor], _ANCHORED)
        if number < len(tables.elements):
            for link in range(tables.elements[number].first_child, tables.elements[number].end_child):
                if _counts(tables, work, number, link):
                    _mark(shapes, tables.links[link].element, _BELOW)


@inline
def _mark_rivals(tables: Tables, work: Work, shapes: Shapes) -> bool:
    """A spare gate that no longer matters itself may still take a spare from one that does.

    Returns whether it found any, since what those need may have rivals too.
    """
    found = False
    for number in range(len(tables.elements) - 1, tables.components - 1, -1):
        gate, binder = tables.elements[number], shapes.rows[number].binder
        if binder == NONE or shapes.marks[number] or work.now[number].fate != OPEN:
            continue
        if not shapes.marks[binder] or (binder < len(tables.elements) and work.now[binder].fate != OPEN):
            continue  # every way to these gates leads through their binder, so none of them is kept
        for link in range(gate.first_child, gate.end_child):
            spare = tables.links[link].element
            is_free = not work.now[spare].holders and not work.now[spare].failed
            if is_free and shapes.marks[spare] and shapes.rows[spare].is_contested:
                _mark(shapes, number, _RIVAL)
                found = True
        _spread_marks(tables, work, shapes)
    return found


@inline
def _write_rivals(shapes: Shapes, forms: Forms, end: Any, binder: Any) -> Any:
    count, rival = 0, shapes.first_rival[binder]
    while rival != NONE:
        shapes.terms[count], rival = shapes.forms[rival], shapes.next_rival[rival]
        count += 1
    return write_unordered(forms, end, shapes.terms, count)


@inline
def _form_of(tables: Tables, work: Work, shapes: Shapes, forms: Forms, number: Any) -> Any:
    """Below `shapes.plain_forms` lie LOST, SAFE, and a number for each label in each state."""
    element, now, shape = tables.elements[number], work.now[number], shapes.rows[number]
    is_component = number < tables.components
    if now.fate != OPEN and not (is_component and shapes.marks[number] & _ANCHORED):
        if now.fate == LOST or not shape.is_told_apart_when_safe:
            return np.int64(now.fate)
        if not is_component:
            return shape.label
    if is_component:
        return shape.label + now.state
    end = write(forms, begin(forms), shape.label)
    count = 0
    for link in range(element.first_child, element.end_child):
        counts = _counts(tables, work, number, link)
        if counts or (element.kind != GATE and element.kind != SPARE):
            shapes.terms[count] = shapes.forms[tables.links[link].element] if counts else LOST
            count += 1
    if element.kind == GATE:
        end = write_unordered(forms, write(forms, end, element.threshold - now.lost), shapes.terms, count)
    else:  # a spare gate holds the first child that counts, so its memory adds nothing
        end = write(forms, write(forms, end, now.mode if element.kind == SPARE else now.state), count)
        for place in range(count):
            end = write(forms, end, shapes.terms[place])
    return shapes.plain_forms + number_of(forms, _write_rivals(shapes, forms, end, number))


@inner
def form_of_state(tables: Tables, work: Work, shapes: Shapes, forms: Forms) -> int:
    """There must be room for a form of each element, and one of the root."""
    root = len(tables.elements)
    judge_fates(tables, work)
    if work.now[tables.non_repairable_top].fate != OPEN:
        return LOST if work.now[tables.non_repairable_top].failed else SAFE
    for restriction in tables.restrictions:
        if tables.elements[restriction].kind == SEQUENCE:  # a broken order can mend, and then blocks again
            work.now[restriction].fate = OPEN
    for number in range(root + 1):
        shapes.marks[number], shapes.first_rival[number] = 0, NONE
    _mark(shapes, root, _BELOW)
    _spread_marks(tables, work, shapes)
    while _mark_rivals(tables, work, shapes):
        pass
    for number in range(root):
        if shapes.marks[number]:
            shapes.forms[number] = _form_of(tables, work, shapes, forms, number)
        if shapes.marks[number] == _RIVAL:
            binder = shapes.rows[number].binder
            shapes.next_rival[number], shapes.first_rival[binder] = shapes.first_rival[binder], number
    # No gate has the label 0, so this is no gate's form.
    end, previous = _write_rivals(shapes, forms, write(forms, begin(forms), 0), root), 0
    for number in range(root):
        if shapes.marks[number] & _ANCHORED:
            end = write(forms, write(forms, end, number - previous), shapes.forms[number])
            previous = number
    return int(shapes.plain_forms + number_of(forms, end))
