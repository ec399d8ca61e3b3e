"""What `details` adds to a result. Times and counts are those of the whole mission."""

from __future__ import annotations

from dataclasses import dataclass

from gbdmp.results.estimates import Estimate


@dataclass(frozen=True)
class ComponentDetails:
    """It is down whenever a target that names it would be, so `failures` counts planned stops too.

    `planned` and `waiting` are parts of its `downtime`. `downtime_share` is its share of the system's,
    and `shortfall_share` of the lost production. A group or a subsystem has the sums of its components.
    """

    failures: Estimate
    downtime: Estimate
    planned: Estimate
    waiting: Estimate
    downtime_share: Estimate
    shortfall_share: Estimate | None = None


@dataclass(frozen=True)
class CrewDetails:
    utilisation: Estimate


@dataclass(frozen=True)
class StockDetails:
    """`used` leaves out the parts that were given back. `stock_outs` are the jobs that had to wait."""

    used: Estimate
    stock_outs: Estimate
