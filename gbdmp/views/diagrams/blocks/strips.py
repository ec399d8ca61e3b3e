"""Cuts a long, thin network into strips that stand one under the other, as lines of text do."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from gbdmp.views.diagrams.blocks.wiring import Layout

PAGE_WIDTH = 1400
_THIN = 4  # the least ratio of length to height
_MOST_CUT_LINKS = 6
_INDENT, _STRIP_GAP, _STUB = 44, 30, 18


class Strips:
    def __init__(self, layout: Layout, sizes: Mapping[str, complex]) -> None:
        self._height = layout.size.imag + _STRIP_GAP
        self._cuts = list(_cuts(layout, sizes))
        self._indent = _INDENT * bool(self._cuts)
        widest = max(right - left for left, right in pairwise([0, *self._cuts, layout.size.real]))
        self.size = complex(widest + 2 * self._indent, self._height * (len(self._cuts) + 1) - _STRIP_GAP)

    def moved(self, point: complex) -> complex:
        return point + self._shift(bisect(self._cuts, point.real))

    def pieces(self, course: Sequence[complex]) -> list[list[complex]]:
        """The course on each strip that it passes. Where it is cut, it has a short stub."""
        pieces = [[self.moved(course[0])]]
        for start, end in pairwise(course):
            strip, last = bisect(self._cuts, start.real), bisect(self._cuts, end.real)
            while strip != last:
                step = 1 if last > strip else -1
                share = (self._cuts[min(strip, strip + step)] - start.real) / (end - start).real
                before, after = (
                    start + (end - start) * share + self._shift(s) for s in (strip, strip + step)
                )
                pieces[-1] += [before, before + step * _STUB]
                pieces.append([after - step * _STUB, after])
                strip += step
            pieces[-1].append(self.moved(end))
        return pieces

    def _shift(self, strip: int) -> complex:
        return complex(self._indent - (self._cuts[strip - 1] if strip else 0), strip * self._height)


def _cuts(layout: Layout, sizes: Mapping[str, complex]) -> Iterator[float]:
    """Between vertices, and only where few links pass."""
    width, height = layout.size.real, layout.size.imag
    if width < max(1.3 * PAGE_WIDTH, _THIN * height):
        return
    length = max(PAGE_WIDTH, math.sqrt(width * height))
    lefts, rights = (sorted(pick(p.real for p in c) for c in layout.courses.values()) for pick in (min, max))
    spans = sorted(
        (c.real - sizes[v].real / 2, c.real + sizes[v].real / 2) for v, c in layout.centres.items()
    )
    start, reach = 0.0, spans[0][1]
    for left, right in spans:
        cut = (reach + left) / 2
        is_due = left > reach and cut - start > length and width - cut > length / 8
        if is_due and bisect(lefts, cut) - bisect(rights, cut) <= _MOST_CUT_LINKS:
            yield (start := cut)
        reach = max(reach, right)
