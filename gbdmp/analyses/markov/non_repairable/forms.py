"""Numbers lists of whole numbers: two lists get the same number if, and only if, they are equal.

A hash only says where to look. A list is written after the last one kept, and stays there if it is new.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.compiling.jit import entry, inline, inner
from gbdmp.kernel.sampling.streams import U64, mix
from gbdmp.kernel.tables.layout import Array

MOST_BYTES_PER_TERM = 5


class Forms(NamedTuple):
    text: Array  # seven bits of a term in each byte; the eighth says that more follow
    ends: Array  # form n is text[ends[n]:ends[n + 1]]
    buckets: Array  # 1 + the number of a form, or 0; open addressing, at most half full
    size: Array


def new_forms(count: int, length: int) -> Forms:
    return Forms(
        np.zeros(length, np.uint8),
        np.zeros(count + 1, np.int64),
        np.zeros(1 << (2 * count - 1).bit_length(), np.int32),
        np.zeros(1, np.int64),
    )


def with_room(forms: Forms, count: int, length: int) -> Forms:
    """The same forms under the same numbers, and room for so many more forms and bytes."""
    size = int(forms.size[0])
    larger = new_forms(2 * (size + count), 2 * (int(forms.ends[size]) + length))
    _copy(forms, larger)
    return larger


def bytes_of(forms: Forms) -> int:
    return int(forms.ends[forms.size[0]] + 16 * forms.size[0])


@inline
def has_room(forms: Forms, count: Any, length: Any) -> bool:
    return bool(
        forms.size[0] + count < len(forms.ends) and forms.ends[forms.size[0]] + length <= len(forms.text)
    )


@inline
def begin(forms: Forms) -> Any:
    return forms.ends[forms.size[0]]


@inline
def write(forms: Forms, end: Any, term: Any) -> Any:
    """Append a term that is not negative, and return the new end."""
    rest = np.int64(term)
    while rest > 127:
        forms.text[U64(end)] = rest & 127 | 128
        end, rest = end + 1, rest >> 7
    forms.text[U64(end)] = rest
    return end + 1


@inline
def write_unordered(forms: Forms, end: Any, terms: Array, count: Any) -> Any:
    """Append the first `count` terms as a multiset: their number, then the steps between them, sorted."""
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:  # Shell's sort, which needs no memory
        for last in range(gap, count):
            term, place = terms[last], last
            while place >= gap and terms[place - gap] > term:
                terms[place] = terms[place - gap]
                place -= gap
            terms[place] = term
        gap //= 3
    end, previous = write(forms, end, count), 0
    for place in range(count):
        end, previous = write(forms, end, terms[place] - previous), terms[place]
    return end


@inner
def number_of(forms: Forms, end: Any) -> int:
    """Of the list that was written up to `end`."""
    first, mask = begin(forms), U64(len(forms.buckets) - 1)
    bucket: Any = U64(0)
    for place in range(first, end):
        bucket = (bucket + U64(forms.text[U64(place)])) * U64(0x9E3779B97F4A7C15)
    bucket = mix(bucket)
    while forms.buckets[bucket & mask]:
        number: int = forms.buckets[bucket & mask] - 1
        place, other = first, forms.ends[number]
        if forms.ends[number + 1] - other == end - first:
            while place < end and forms.text[U64(place)] == forms.text[U64(other)]:
                place, other = place + 1, other + 1
            if place == end:
                return number
        bucket += U64(1)
    forms.size[0] += 1
    forms.buckets[bucket & mask], forms.ends[forms.size[0]] = forms.size[0], end
    return int(forms.size[0] - 1)


@entry
def _copy(old: Forms, new: Forms) -> None:
    for place in range(begin(old)):
        new.text[place] = old.text[place]
    for number in range(old.size[0]):
        number_of(new, old.ends[number + 1])
