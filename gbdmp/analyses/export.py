"""`export`: from a model to the text of a file."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from dataclasses import replace

from gbdmp.analyses.usable_part import model_for
from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.formulas import BLANK
from gbdmp.model.model import Model
from gbdmp.readers.load import ModelSource, model_of

LANGUAGES = ("yaml", "jani", "altarica", "dot")


def export(
    model: ModelSource,
    to: str,
    *,
    target: str | None = None,
    horizon: float | str | None = None,
    as_: str | None = None,
    open: str | Iterable[str] | None = None,
) -> str:
    """The model as the text of a "yaml", "jani", "altarica" or "dot" file.

    The last takes `as_` and `open`, as `draw` does.
    Raises `ModelError` if the language cannot say what the model means, or has no place for an option.
    """
    # Here, since every command imports this module for its languages.
    from gbdmp.views.diagrams.dot import dot_of
    from gbdmp.writers.altarica.model import altarica_of
    from gbdmp.writers.equations.networks import without_networks
    from gbdmp.writers.jani.model import jani_of
    from gbdmp.writers.native.model import is_plain, yaml_of

    model = model_of(model)
    language = str(to).lower()
    if language not in LANGUAGES:
        raise ModelError(f"cannot export to {quoted(str(to))}{suggestion(language, LANGUAGES)}")
    for note in model.event_tree_note(f"the {language} export"):
        logging.getLogger("gbdmp").warning("%s", note)
    if language == "dot":
        return dot_of(model, target, horizon, as_, open)
    if as_ is not None or open is not None:
        raise ModelError(f"--as and --open are for diagrams, and the {language} export is none; --to dot is")
    if any(component.lacks_a_process for component in model.components.values()):
        model = model_for(model, target)
    (model.with_blanks_filled() if language == "yaml" else model).require_processes()
    model = _as_translated(model) if model.origin.texts else model
    if language in ("jani", "altarica"):
        model.refuse_bdmp_keys(f"the {language} export", "--to yaml can")
    if language in ("jani", "altarica") and not is_plain(model):
        raise ModelError(
            f"the {language} export has no dynamic gates and no negation; --to yaml has", model.where
        )
    if language in ("jani", "altarica"):
        model.refuse_plant_keys(f"the {language} export", "--to yaml can")
        model = without_networks(model)
    # A writer honours the target and the horizon, or refuses them.
    if language == "yaml":
        return yaml_of(model, target, horizon)
    text = (jani_of if language == "jani" else altarica_of)(model, target, horizon)
    for note in model.production_note(f"the {language} export"):
        logging.getLogger("gbdmp").warning("%s --to yaml keeps them.", note)
    return text


def _as_translated(model: Model) -> Model:
    """An Open-PSA model as its document has it: with no event trees, parameters or formulas."""
    document = dict(model.origin.document)
    for section, kept in (
        ("components", model.components),
        ("gates", model.gates),
        ("processes", model.components),
    ):
        document[section] = {name: entry for name, entry in document.get(section, {}).items() if name in kept}
    blanks = {name: each for name, each in model.components.items() if each.formula is BLANK}
    document["components"] |= dict.fromkeys(blanks, "")
    document["triggers"] = [f"{each.origin} -> {each.destination}" for each in model.triggers]
    roots = model.root_gates
    return replace(
        model,
        components=FrozenDict(
            {n: replace(each, formula=None) for n, each in model.components.items()} | blanks
        ),
        top=roots[0] if len(roots) == 1 else model.top,
        parameters=FrozenDict(),
        event_trees=None,
        origin=replace(model.origin, overrides=FrozenDict(), document=document),
    )
