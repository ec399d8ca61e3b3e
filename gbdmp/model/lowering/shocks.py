"""The events of a common cause: shocks at a rate, and coins for failures on demand."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from gbdmp.model.lowering.recipes import Recipe, demand_failure
from gbdmp.model.lowering.stages import shock_signal
from gbdmp.model.maintenance import CommonCause


class Shock(NamedTuple):
    """`signals` has that for each member which it can strike."""

    rate: float
    signals: dict[str, str]


def shocks_of(cause: CommonCause, recipes: Mapping[str, Recipe]) -> Iterator[Shock]:
    """A hidden one has one depth for all, so the members' classes of depths are cut up by one another's."""
    first = recipes[cause.members[0]]
    depths = sorted({depth for member in cause.members for depth in recipes[member].depths})
    for mode, sound in ((1, "W"), (0, "S")):
        if cause.rate is None:
            rate = sum(transition.rate for transition in first.process.exits[sound])
        else:
            rate = cause.rate * mode
        hidden = first.hidden[mode]
        kinds = [(0.0, 1 - hidden), *((end, hidden * (end - start)) for start, end in pairwise([0, *depths]))]
        for depth, of_the_kind in kinds:
            subsets = cause.subsets(detected=not depth) if cause.rate is None else [(cause.members, 1.0)]
            for subset, share in subsets:
                struck = (member for member in subset if mode in recipes[member].modes)
                signals = {member: shock_signal(mode, _class_of(depth, recipes[member])) for member in struck}
                if signals and rate * of_the_kind * share:
                    yield Shock(rate * of_the_kind * share, signals)


def coins_of(cause: CommonCause, recipes: Mapping[str, Recipe]) -> Iterator[tuple[tuple[str, ...], float]]:
    """The members that each can fail, and its chance."""
    chance = demand_failure(recipes[cause.members[0]].process)
    return ((subset, share * chance) for subset, share in cause.subsets() if share * chance)


def _class_of(depth: float, recipe: Recipe) -> int:
    return 1 + sum(end < depth for end in recipe.depths) if depth else 0
