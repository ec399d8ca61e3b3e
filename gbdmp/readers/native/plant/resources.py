"""The `crews` and `stocks` sections."""

from __future__ import annotations

from gbdmp.common.errors import Problems, quoted
from gbdmp.model.laws import Law
from gbdmp.model.maintenance import Crew, Duration, Stock
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.laws import read_duration, written_data
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.native.plant.production import price

MAX_COUNT = 100_000
_CREW_KEYS = ("size", "delay", "preemptive", "cost")
_STOCK_KEYS = ("count", "reorder_at", "order_size", "lead_time", "cost", "holding_cost", "order_cost")


def read_crew(key: Node, node: Node, scope: Scope, problems: Problems) -> Crew:
    about = f"crew {quoted(key.name())}"
    fields = node.fields(about, _CREW_KEYS, problems)
    return Crew(
        key.name(),
        scope.whole(fields["size"], f"the size of {about}", 1, MAX_COUNT) if "size" in fields else 1,
        read_duration(fields["delay"], scope, problems) if "delay" in fields else None,
        "preemptive" in fields and fields["preemptive"].is_true(),
        price(fields, "cost", scope, per_time=True),
        where=key.where,
        data=written_data(fields, ("size", "delay", "cost"), scope),
    )


def read_stock(key: Node, node: Node, scope: Scope, problems: Problems) -> Stock:
    about = f"stock {quoted(key.name())}"
    fields = node.fields(about, _STOCK_KEYS, problems)
    if "count" not in fields:
        raise node.error(f"{about} needs a 'count': the parts on its shelf at the start")

    def whole(word: str, lowest: int, default: int = 0) -> int:
        if word not in fields:
            return default
        return scope.whole(fields[word], f"{word!r} of {about}", lowest, MAX_COUNT)

    count, lead_time = whole("count", 0), None
    if "lead_time" in fields:
        lead_time = read_duration(fields["lead_time"], scope, problems) or Duration(law=Law("fixed", (0.0,)))
    return Stock(
        key.name(),
        count,
        whole("reorder_at", -1, count - 1),
        whole("order_size", 1, 1),
        lead_time,
        price(fields, "cost", scope),
        price(fields, "holding_cost", scope, per_time=True),
        price(fields, "order_cost", scope),
        where=key.where,
        data=written_data(fields, _STOCK_KEYS, scope),
    )
