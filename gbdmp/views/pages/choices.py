"""What a study says, in plain words, about which design pays."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from gbdmp.views.pages.figures import cell_of
from gbdmp.views.pages.layout import Table
from gbdmp.views.pages.numbers import LARGE_AMOUNT, bare_digits, number
from gbdmp.views.pages.production import kinds_of_cost
from gbdmp.views.pages.quantities import Shown, as_amount

if TYPE_CHECKING:
    from gbdmp.results.measures import Measures
    from gbdmp.results.studies import Comparison, Difference, Sweep

# A difference of two exact results has fewer digits than they have.
_EXACT_DIGITS = 4
_MOST_RIVALS_NAMED = 3


def conclusions(comparison: Comparison) -> str:
    """A line for each design but the first. Only where its losses have a price can one be said to pay."""
    first, lines = comparison.results[0], []
    for label, result, differences in zip(
        comparison.designs, comparison.results, comparison.differences, strict=True
    ):
        if not differences or not (facts := " and ".join(_facts(differences))):
            continue
        cost, verdict = differences.get("cost"), ""
        if cost and not (_prices_its_losses(first) and _prices_its_losses(result)):
            verdict = "To weigh that against outages, give each design a shortfall_cost or a downtime_cost."
        elif cost and cost.significant:
            verdict = "It pays." if cost.value < 0 else "It does not pay."
        elif cost and cost.low != cost.high:
            verdict = "Whether it pays cannot be told at this precision."
        lines.append(f'"{label}" {facts}. {verdict}'.rstrip())
    return "\n".join(lines)


def _facts(differences: Mapping[str, Difference]) -> Iterator[str]:
    if cost := differences.get("cost"):
        yield f"costs {_more_or_less(cost)}" if cost.significant else "shows no difference in cost"
    if lost := differences.get("lost_production"):
        yield (
            f"loses {_more_or_less(lost)} production"
            if lost.significant
            else "shows no difference in production"
        )


def costs_of_designs(comparison: Comparison) -> Table:
    """Where a difference in cost comes from."""
    kinds = kinds_of_cost(comparison.results)
    rows = [
        (
            kind,
            *(cell_of("cost", r.costs[kind] if r.costs else None, "") for r in comparison.results),
        )
        for kind in kinds
    ]
    return Table(rows, ("kind of cost", *comparison.designs))


def cheapest(sweep: Sweep, points: Sequence[Sequence[str]]) -> str:
    """With the points whose intervals overlap its own."""
    costs = {
        ", ".join(f"{name} = {value}" for name, value in zip(sweep.varied, point, strict=True)): result.cost
        for point, result in zip(points, sweep.results, strict=True)
        if result.cost and result.cost.value >= 0
    }
    if len(costs) < max(2, len(points)):
        return ""
    best, *others = sorted(costs, key=lambda label: costs[label].value)
    high = costs[best].high
    rivals = [label for label in others if high is None or (costs[label].low or 0.0) <= high * (1 + 1e-7)]
    more = len(rivals) - _MOST_RIVALS_NAMED
    named = "; ".join(rivals[:_MOST_RIVALS_NAMED]) + f"; and {more:,} more" * (more > 0)
    return f"The cost is lowest at {best}" + (
        f", but cannot be told from that at {named}." if rivals else "."
    )


def as_difference(difference: Difference) -> Shown:
    """Of two amounts."""
    if difference.low is not None and difference.low == difference.high:
        rounded = float(f"{difference.value:.{_EXACT_DIGITS}g}")
        return as_amount(replace(difference, value=rounded, low=rounded, high=rounded))
    return as_amount(difference)


def _more_or_less(difference: Difference) -> str:
    is_exact = difference.low == difference.high
    digits = bare_digits(difference)
    size = (
        as_difference(difference).value if is_exact else number(difference.value, digits, large=LARGE_AMOUNT)
    )
    return "about " * (not is_exact) + f"{size.lstrip('-')} {'less' if difference.value < 0 else 'more'}"


def _prices_its_losses(result: Measures) -> bool:
    """Or has none."""
    loss = result.lost_production or result.mean_unavailability
    return loss.high == 0 or not {"shortfall", "downtime"}.isdisjoint(kinds_of_cost([result]))
