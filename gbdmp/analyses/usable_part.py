"""An Open-PSA model as the analyses in time take it."""

from __future__ import annotations

from gbdmp.model.conditions import atoms
from gbdmp.model.mission import find_target
from gbdmp.model.model import Model
from gbdmp.readers.load import ModelSource, model_of


def model_for(source: ModelSource, target: str | None) -> Model:
    """The model or, if some event has no process, the part that the target uses."""
    model = model_of(source)
    if not any(component.lacks_a_process for component in model.components.values()):
        return model
    return model.part_under(tuple(atom.name for atom in atoms(find_target(model, target).condition)))
