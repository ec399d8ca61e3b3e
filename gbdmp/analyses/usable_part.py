"""An Open-PSA model as the analyses in time take it."""

from __future__ import annotations

from gbdmp.model.conditions import atoms
from gbdmp.model.mission import find_target
from gbdmp.model.model import Model
from gbdmp.readers.load import ModelSource, model_of


def model_for(source: ModelSource, target: str | None) -> Model:
    """The part that the target uses, if an Open-PSA model has event trees or an event without a process.

    Any other model stays whole, since its random streams depend on all its components.
    """
    model = model_of(source)
    has_more = model.event_trees or any(each.lacks_a_process for each in model.components.values())
    if not has_more or not model.origin.texts or (target is None and model.top is None):
        return model
    return model.part_under(tuple(atom.name for atom in atoms(find_target(model, target).condition)))
