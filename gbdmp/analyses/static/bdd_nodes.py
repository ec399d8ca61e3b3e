"""The compiled core of the decision diagrams: one table of nodes for BDDs and zero-suppressed ones alike.

A node's children have lower numbers than it has, so a loop over the table goes bottom up. Event i
has level 2i; in a family of sets, level 2i + 1 is its negation. Nothing recurses.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline, inner
from gbdmp.kernel.tables.layout import Array, record

FALSE, TRUE, FULL = 0, 1, -1
BOTTOM = 2**30  # the level of the two terminals

# On functions: AND, OR, UNLESS (a and not b). On families: MINUS, and UP_TO (the sets of size <= b).
AND, OR, UNLESS, MINUS, UP_TO = range(1, 6)

NODE = record(level=np.int32, low=np.int32, high=np.int32, next=np.int32)
MEMO = record(operation=np.int32, a=np.int32, b=np.int32, result=np.int32)
FRAME = record(a=np.int32, b=np.int32, level=np.int32, low=np.int32)


class Table(NamedTuple):
    nodes: Array
    buckets: Array
    memos: Array
    frames: Array
    size: Array


@inline
def _hash(a: Any, b: Any, c: Any, length: int) -> Any:
    mixed = (np.uint64(a) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(b)) * np.uint64(0xD6E8FEB86659FD93)
    return ((mixed + np.uint64(c)) * np.uint64(0xBF58476D1CE4E5B9) >> np.uint64(32)) & np.uint64(length - 1)


@inline
def make(table: Table, level: Any, low: Any, high: Any, in_a_family: bool) -> Any:
    if (high == FALSE) if in_a_family else (high == low):
        return np.int32(low)
    bucket = _hash(low, high, level, len(table.buckets))
    number = table.buckets[bucket]
    while number:
        node = table.nodes[np.uint32(number)]
        if node.low == low and node.high == high and node.level == level:
            return number
        number = node.next
    number = np.int32(table.size[0])
    if number == len(table.nodes):
        return np.int32(FULL)
    node = table.nodes[np.uint32(number)]
    node.level, node.low, node.high, node.next = level, low, high, table.buckets[bucket]
    table.buckets[bucket] = number
    table.size[0] += 1
    return number


@inline
def _known(table: Table, operation: int, a: Any, b: Any) -> Any:
    """The result if it is plain or remembered, and otherwise -1. For AND and OR, a <= b."""
    if operation == UP_TO:
        if a <= TRUE or b < 0:
            return np.int32(a * (b >= 0))
    elif operation in (AND, OR):
        if a <= TRUE or a == b:
            return b if a == b or a == (operation == AND) else a
    elif not a or a == b or (b == TRUE and operation == UNLESS):
        return np.int32(FALSE)
    elif b == FALSE:
        return a
    memo = table.memos[_hash(a, b, operation, len(table.memos))]
    return memo.result if memo.a == a and memo.b == b and memo.operation == operation else np.int32(-1)


@inline
def _branch(table: Table, operation: int, frame: Any, high: bool) -> tuple[Any, Any]:
    a, b = table.nodes[np.uint32(frame.a)], frame.b
    if operation == UP_TO:
        return (a.high, np.int32(b - 1)) if high else (a.low, b)
    other, skipped = table.nodes[np.uint32(b)], operation != MINUS or not high
    first = (a.high if high else a.low) if a.level == frame.level else np.int32(frame.a * skipped)
    second = (other.high if high else other.low) if other.level == frame.level else np.int32(b * skipped)
    return first, second


@inner
def combine(table: Table, operation: Any, first: Any, second: Any) -> Any:
    """FULL if there is no room, or if either operand is FULL."""
    if first < 0 or second < 0:
        return np.int32(FULL)
    depth, a, b = 0, np.int32(first), np.int32(second)
    while True:
        if operation <= OR and a > b:
            a, b = b, a
        result = _known(table, operation, a, b)
        if result < 0:
            frame = table.frames[depth]
            depth += 1
            frame.a, frame.b, frame.low, frame.level = a, b, -1, table.nodes[np.uint32(a)].level
            if operation != UP_TO:
                frame.level = min(frame.level, table.nodes[np.uint32(b)].level)
            a, b = _branch(table, operation, frame, False)
            continue
        while depth and table.frames[depth - 1].low >= 0:
            depth -= 1
            frame = table.frames[depth]
            result = make(table, frame.level, frame.low, result, operation >= MINUS)
            if result == FULL:
                return result
            memo = table.memos[_hash(frame.a, frame.b, operation, len(table.memos))]
            memo.operation, memo.a, memo.b, memo.result = operation, frame.a, frame.b, result
        if not depth:
            return result
        table.frames[depth - 1].low = result
        a, b = _branch(table, operation, table.frames[depth - 1], True)


@entry
def apply(table: Table, operation: int, a: int, b: int) -> int:
    return int(combine(table, operation, np.int64(a), np.int64(b)))


@entry
def variable(table: Table, level: int) -> int:
    return int(make(table, level, FALSE, TRUE, False))


@entry
def compact(old: Array, roots: Array, places: Array, table: Table) -> None:
    """Copy what the roots reach into an empty table, which may lie over the old, and renumber them."""
    for root in roots:
        places[root] = 1
    for number in range(len(old) - 1, TRUE, -1):
        if places[number]:
            places[old[number].low] = places[old[number].high] = 1
    places[FALSE], places[TRUE] = FALSE, TRUE
    for number in range(TRUE + 1, len(old)):
        if places[number]:
            low, high = places[old[number].low], places[old[number].high]
            places[number] = make(table, old[number].level, low, high, low == high)
    for index in range(len(roots)):
        roots[index] = places[roots[index]]


@entry
def primes(table: Table, root: int, monotone: bool, dual: bool, found: Array, pending: Array) -> int:
    """The family of prime implicants (Coudert and Madre); with `dual`, those of the complement, negated."""
    found[FALSE], found[TRUE] = dual, not dual
    depth, pending[0] = 1, root
    while depth:
        number = pending[depth - 1]
        if found[number] >= 0:
            depth -= 1
            continue
        node = table.nodes[number]
        absent, present = (node.high, node.low) if dual else (node.low, node.high)
        either = (
            absent if monotone else combine(table, OR if dual else AND, np.int64(absent), np.int64(present))
        )
        if either == FULL:
            return FULL
        if min(found[either], found[absent], found[present]) < 0:
            pending[depth] = either if found[either] < 0 else absent if found[absent] < 0 else present
            depth += 1
            continue
        family = found[either]
        for side in range(1 if monotone else 0, 2):
            sets = combine(
                table, np.int64(MINUS), np.int64(found[present if side else absent]), np.int64(found[either])
            )
            family = make(table, node.level + 1 - side, family, sets, True) if sets != FULL else sets
            if family == FULL:
                return FULL
        found[number] = family
    return int(found[root])


@entry
def cover(table: Table, family: Array, event: int, covers: Array) -> int:
    """The function "some set of this family holds", among those with `event` if that is not negative.

    `family` is a compact table. `covers` must hold the covers of all its nodes, unless `event` is negative.
    """
    own = 1 if event >= 0 else 0
    covers[own, FALSE], covers[own, TRUE] = FALSE, 1 - own
    for number in range(TRUE + 1, len(family)):
        node = family[number]
        high = covers[0 if node.level >> 1 == event else own, node.high]
        result = np.int32(FALSE)
        if not own or node.level >> 1 <= event:
            literal = make(table, node.level & ~1, node.level & 1, 1 - (node.level & 1), False)
            result = combine(table, np.int64(AND), np.int64(literal), np.int64(high))
            result = combine(table, np.int64(OR), np.int64(result), np.int64(covers[own, node.low]))
        if result == FULL:
            return FULL
        covers[own, number] = result
    return int(covers[own, len(family) - 1])


@entry
def hull(table: Table, function: Array, hulls: Array) -> int:
    """The function "some of the events that have occurred, alone, make this one true". That is compact."""
    hulls[FALSE], hulls[TRUE] = FALSE, TRUE
    for number in range(TRUE + 1, len(function)):
        node = function[number]
        either = combine(table, np.int64(OR), np.int64(hulls[node.low]), np.int64(hulls[node.high]))
        hulls[number] = make(table, node.level, hulls[node.low], either, False) if either != FULL else either
        if hulls[number] == FULL:
            return FULL
    return int(hulls[len(function) - 1])
