"""Whether capacities were written as shares of what is wanted, or as amounts."""

from __future__ import annotations

import math
import re

from gbdmp.model.data_sheet import Datum
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate
from gbdmp.model.units import PLAIN

_DIVIDED_SHARE = re.compile(r"[0-9.]+ ?% ?/")


def capacity_data(part: Component | Gate) -> list[Datum]:
    """But for those of 0, which are the same in any unit."""
    if part.capacity is None:
        return []
    keys = (key for key in part.data if key.split()[0] == "capacity" and " -> " not in key)
    return [part.data[key] for key in keys if part.data[key].value]


def is_share(datum: Datum) -> bool:
    """`100% / n` is one. `50 * 90%` is an amount."""
    return datum.dimension == PLAIN or (datum.dimension is None and bool(_DIVIDED_SHARE.match(datum.text)))


def flow_text(flow: float, model: Model) -> str:
    """A capacity or a demand: as a percentage where the demand is one."""
    if flow == math.inf:
        return "unlimited"
    demand = model.demand.data.get("demand") if model.demand else None
    return f"{100 * flow:.6g}%" if demand and is_share(demand) else f"{flow:.10g}"
