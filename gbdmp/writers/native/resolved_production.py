"""The keys of production and cost in a document, from resolved parts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from gbdmp.model.model import Model
from gbdmp.model.parts import Component, Gate
from gbdmp.readers.native.plant.production import OWN_KEYS, PRICE_KEYS
from gbdmp.writers.spelling import number_text


def own_fields(part: Component | Gate) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    if isinstance(part.capacity, Mapping):
        fields["capacity"] = {state: number_text(capacity) for state, capacity in part.capacity.items()}
    elif part.capacity is not None:
        fields["capacity"] = number_text(part.capacity)
    return fields | (_prices(part, OWN_KEYS[1:]) if isinstance(part, Component) else {})


def model_fields(model: Model) -> dict[str, Any]:
    """Shares become plain numbers, so even a demand of 100% is written."""
    fields: dict[str, Any] = {}
    if demand := model.demand:
        values = list(map(number_text, demand.values))
        fields["demand"] = (
            {"every": number_text(demand.every), "values": values} if demand.every else values[0]
        )
    if storage := model.storage:
        fields["storage"] = {"size": number_text(storage.size), "initial": number_text(storage.initial)}
    return fields | _prices(model.prices, PRICE_KEYS)


def _prices(owner: object, keys: Iterable[str]) -> dict[str, str]:
    return {key: number_text(price) for key in keys if (price := getattr(owner, key))}
