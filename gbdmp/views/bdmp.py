"""The keys of docs/bdmp.md, in words."""

from __future__ import annotations

from collections.abc import Iterator

from gbdmp.common.errors import listed
from gbdmp.model.bdmp.leaves import MultipleLeaf, Phase
from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate
from gbdmp.views.pages.layout import Table

_REPAIRS = {"first": "the first is", "second": "the second is", "both": "both are"}


def leaf_caption(component: Component) -> str:
    process = component.process
    if isinstance(process, MultipleLeaf):
        return f"needs {process.need} of {process.items}"
    return "phase" if isinstance(process, Phase) else "on demand" * bool(component.on_demand)


def gate_caption(gate: Gate) -> str:
    return f"until {_REPAIRS[gate.until]} repaired" if gate.until in _REPAIRS else ""


def exemptions(model: Model) -> dict[str, str]:
    """For each node that has any, in words."""
    words: dict[str, list[str]] = {}
    for key, nodes in model.bdmp.lists.items():
        for node in nodes:
            words.setdefault(node, []).append(key.replace("_", " "))
    return {node: ", ".join(own) for node, own in words.items()}


def trimming_remarks(model: Model) -> tuple[str, ...]:
    remark = f"Trimming ({model.bdmp.trimming}): a leaf cannot fail while it is not relevant to {model.top}."
    return (remark,) * model.bdmp.trims


def bdmp_tables(model: Model) -> Iterator[tuple[str, Table]]:
    """With their titles. Those that would be empty are left out."""
    options = [("trimming", str(model.bdmp.trimming))] * model.bdmp.trims
    options += [(key, listed(nodes, len(nodes))) for key, nodes in model.bdmp.lists.items() if nodes]
    if options:
        yield "BDMP options", Table(options, ("option", "value"))
    orders = [
        (name, ", ".join(demand.after), "waits for its repair" if demand.waits_for_repair else "goes on")
        for name, demand in ((name, each.on_demand) for name, each in model.components.items())
        if demand and demand.after
    ]
    if orders:
        yield "Order of demands", Table(orders, ("leaf", "tried after", "if one of those is failed"))
