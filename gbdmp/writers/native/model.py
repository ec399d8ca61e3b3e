"""A model in our own format."""

from __future__ import annotations

import logging
from dataclasses import replace
from typing import Any

from gbdmp.common.errors import ModelError, Problems, quoted
from gbdmp.model.conditions import Failed
from gbdmp.model.expressions.arguments import checked_horizon
from gbdmp.model.mission import find_target
from gbdmp.model.model import Model
from gbdmp.model.rules.acknowledgements import idle_message
from gbdmp.readers.acknowledgements import read_acknowledgements
from gbdmp.readers.located_tree import tree_of
from gbdmp.readers.native.bdmp import OPTION_KEYS
from gbdmp.readers.native.document import FORMAT, read_model
from gbdmp.readers.native.numbers import Scope, in_place_of
from gbdmp.readers.native.plant.production import PRODUCTION_KEYS
from gbdmp.writers.native.resolved import resolved_document
from gbdmp.writers.native.yaml_text import yaml_text
from gbdmp.writers.spelling import UniqueNames, number_text

_ORDER = (
    *("format", "name", "description", "time_unit", "horizon", "top", *OPTION_KEYS, "parameters"),
    *(*PRODUCTION_KEYS, "processes"),
    *("machines", "subsystems", "components", "gates", "switches", "triggers"),
    *("crews", "stocks", "common_causes", "targets", "acknowledge"),
)

log = logging.getLogger("gbdmp")


def is_plain(model: Model) -> bool:
    """Whether all its gates are k out of n, or networks."""
    return not model.is_dynamic and all(
        gate.at_most is None and gate.threshold for gate in model.gates.values()
    )


def yaml_of(model: Model, target: str | None, horizon: float | str | None) -> str:
    document = _source_document(model)
    if document is None:
        model.require_processes()
        model.refuse_bdmp_keys("the export of a model that was changed after loading", "change its file")
    if document is None and model.origin.initial and (model.groups or model.instances):
        about = "a file cannot give an initial state to one member of a count, or to a part of one instance"
        if not is_plain(model):
            raise ModelError(f"{about}: leave out --initial here, and give it to the analysis")
        log.info("Every part is written out, since %s", about)
    if document is None and not is_plain(model):
        raise ModelError("a model with dynamic gates or negation can be exported only as it was loaded")
    document = document or resolved_document(model)
    if horizon is not None:
        document["horizon"] = number_text(checked_horizon(horizon, model))
        Scope({}).positive(tree_of(document["horizon"], "--horizon"), "the horizon")  # a file's limits
    if target is not None:
        document |= _with_target(model, target, document)
    return yaml_text({key: document[key] for key in _ORDER if document.get(key)})


def _source_document(model: Model) -> dict[str, Any] | None:
    """What the model was read from, with its overrides: there the parameters still drive the numbers.

    None if there is no such document, or if the model was changed after loading.
    """
    origin = model.origin
    if origin.document is None:
        return None
    document = {key.lower(): value for key, value in origin.document.items()}
    document |= {"format": str(FORMAT), "name": model.name}
    if origin.overrides:
        document["parameters"] = document["parameters"] | {
            name: in_place_of(model, name, text) for name, text in origin.overrides.items()
        }
    if origin.initial:
        if not _declared_singly(model, document["components"]).issuperset(origin.initial):
            return None
        components = document["components"] = dict(document["components"])
        for name, state in origin.initial.items():
            fields = components[name] if isinstance(components[name], dict) else {}
            components[name] = {key.lower(): value for key, value in fields.items()} | {"initial": state}
    reread = read_model(tree_of(document, "model"), model.name, tree_of(None, "--set"), Problems())
    if "acknowledge" in document:
        document["acknowledge"] = _still_needed(document["acknowledge"], model, reread)
    return document if replace(reread, name=model.name) == model else None


def _declared_singly(model: Model, components: dict[str, Any]) -> set[str]:
    return components.keys() - model.groups.keys()


def _still_needed(acknowledged: Any, model: Model, reread: Model) -> list[str]:
    """A warning about the source's own format or encoding does not arise in the export."""
    new = {warning.message for warning in reread.warnings} - {warning.message for warning in model.warnings}
    quotes = read_acknowledgements(tree_of(acknowledged, "acknowledge"))
    return [quote.message for quote in quotes if idle_message(quote.message) not in new]


def _with_target(model: Model, text: str, document: dict[str, Any]) -> dict[str, Any]:
    """Only the failure of a node can be a file's default target. Any other condition gets a name."""
    target = find_target(model, text)
    if model.bdmp.trims and isinstance(target.condition, Failed) and target.condition.name != model.top:
        log.warning("Trimming follows the top, so the exported model is trimmed for %s", target.name)
    if isinstance(target.condition, Failed) and (not model.demand or target.condition.name == model.top):
        return {"top": target.condition.name}
    rule = "only a node can be the top"
    if isinstance(target.condition, Failed):
        rule = f"{quoted(model.top or '')} meets the demand, and must stay the top"
    if target.name in model.targets:
        raise ModelError(
            f"{rule} of a model file, and the file keeps the target "
            f"{quoted(target.name)} in any case: leave out --target here, and give it to the analysis"
        )
    name = UniqueNames([*model.targets, *model.parents, *model.switches]).of(text, "exported")
    log.info("%s, so the condition has a name: analyse it with --target %s", rule[0].upper() + rule[1:], name)
    return {"targets": (document["targets"] if model.targets else {}) | {name: str(target.condition)}}
