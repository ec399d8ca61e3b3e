"""`--initial`: a model that starts from other states."""

from __future__ import annotations

from dataclasses import replace

from gbdmp.common.errors import Problems, listed, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.model import Model
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.native.processes import started
from gbdmp.semantics.stepper import Stepper


def starting_from(model: Model, initial: Node) -> Model:
    """A state of another mode is refused: in a model file it would apply to no start, and be ignored."""
    entries = initial.entries("a mapping of components to states")
    if not entries:
        return model
    problems, components = Problems(), dict(model.components)
    modes = Stepper(model.without_plant_keys()).initial_modes()
    for name, (key, value) in entries.items():
        with problems.caught():
            if members := model.groups.get(name):
                raise key.error(
                    f"{quoted(name)} is a group; give a state to a member, such as {quoted(members[0])}"
                )
            process = components[key.one_of("component", components)].process
            state, mode = value.one_of("state", process.mode_of), modes[name]
            if process.mode_of[state] != mode:
                states = listed(process.modes[mode])
                raise value.error(
                    f"{quoted(name)} starts in mode {mode}, whose states are {states}, and then settles"
                )
            # The state takes the place of any `probability`, and a failure that it gives is known.
            data = FrozenDict(item for item in components[name].data.items() if item[0] != "probability")
            components[name] = replace(
                components[name], process=started(process, value, Scope({})), data=data
            )
    problems.raise_errors()
    return replace(model, components=FrozenDict(components))
