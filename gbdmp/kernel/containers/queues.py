"""Lists and heaps of element numbers. Each keeps its length at index 0."""

from __future__ import annotations

from typing import Any

from gbdmp.kernel.compiling.jit import inline
from gbdmp.kernel.tables.layout import INDEX, Array


@inline
def append(items: Array, item: Any) -> None:
    items[0] += 1
    items[items[0]] = item


@inline
def take_last(items: Array) -> Any:
    item = items[items[0]]
    items[0] -= 1
    return item


@inline
def push(heap: Array, item: Any) -> None:
    heap[0] += 1
    place = heap[0]
    while place > 1 and heap[INDEX(place >> 1)] > item:
        heap[place] = heap[INDEX(place >> 1)]
        place = INDEX(place >> 1)
    heap[place] = item


@inline
def take_lowest(heap: Array) -> Any:
    lowest = heap[1]
    item = take_last(heap)
    length, place = heap[0], INDEX(1)
    while 2 * place <= length:
        child = INDEX(2 * place)
        child = INDEX(child + (child < length and heap[INDEX(child + 1)] < heap[child]))
        if heap[child] >= item:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = item
    return lowest
