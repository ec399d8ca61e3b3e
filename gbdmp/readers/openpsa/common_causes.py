"""Common-cause groups: the share of a member's probability that each size of joint failure takes."""

from __future__ import annotations

import math

from gbdmp.common.errors import quoted, suggestion
from gbdmp.readers.openpsa.elements import Element

MAX_EVENTS = 100_000
_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")


def shares_by_size(group: Element, members: int, factors: list[tuple[Element, float]]) -> dict[int, float]:
    model = group.get("model")
    if model not in _MODELS:
        raise group.error(f"unknown common-cause model {quoted(model)}{suggestion(model, _MODELS)}")
    lowest = members if model == "beta-factor" else 2 if model == "MGL" else 1
    by_level: dict[int, float] = {}
    level = lowest - 1
    for element, value in factors:
        written = element.attributes.get("level", "").strip()
        level = (
            int(written)
            if written.isascii() and written.isdigit() and len(written) < 9
            else 0
            if written
            else level + 1
        )
        if not lowest <= level <= members or level in by_level or not 0 <= value <= 1:
            raise element.error(
                f"a factor of this group lies in 0 to 1, and has its own level from {lowest} to {members}"
            )
        by_level[level] = value
    if members < 2 or not by_level or len(by_level) != max(by_level) - lowest + 1:
        raise group.error(
            f"a common-cause group needs two members or more, and a factor for each level from {lowest} on"
        )
    if model == "beta-factor":
        return {1: 1 - by_level[members], members: by_level[members]}
    sizes = range(1, max(by_level) + 1)
    if sum(math.comb(members, size) for size in sizes[:20]) > MAX_EVENTS:
        raise group.error(f"this group expands past the limit of {MAX_EVENTS:,} events")
    if model == "phi-factor":
        if abs(sum(by_level.values()) - 1) > 1e-4:
            raise group.error("the phi factors of a group sum to 1")
        return by_level
    if model == "MGL":
        totals = {
            k: math.prod(by_level[i] for i in range(2, k + 1)) * (1 - by_level.get(k + 1, 0)) for k in sizes
        }
    else:
        totals = {k: k * by_level[k] / (sum(i * alpha for i, alpha in by_level.items()) or 1) for k in sizes}
    return {size: total / math.comb(members - 1, size - 1) for size, total in totals.items()}
