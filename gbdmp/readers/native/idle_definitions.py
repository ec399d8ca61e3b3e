"""Warnings about the definitions, such as parameters, inputs and crews, that nothing uses."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

from gbdmp.common.errors import Location, Problems, quoted
from gbdmp.model.model import Model
from gbdmp.model.parts import MachineSwitch
from gbdmp.readers.native.sections import Sections
from gbdmp.readers.native.subsystems import Design


def warn_of_idle_definitions(
    model: Model,
    designs: Iterable[Design],
    used_inputs: Mapping[Sections, Collection[str]],
    overridden: Collection[str],
    problems: Problems,
) -> None:
    """`used_inputs` has the model and the subsystems that are part of it.

    An included file is a library, so it may define more than one model needs.
    """

    def own(places: Mapping[str, Location]) -> dict[str, Location]:
        home = model.where.source if model.where else ""
        return {name: where for name, where in places.items() if where.source == home or not where.line}

    alike: dict[Sections, list[Design]] = {}
    for design in designs:
        alike.setdefault(design.sections, []).append(design)
        for _, expression in design.sections["parameters"].values():
            design.scope.note_uses(expression)  # also where an override took its place
    upkeeps = [each.upkeep for each in model.components.values() if each.upkeep]
    used = {
        ("component", "crew", "crews"): {name for upkeep in upkeeps for name in upkeep.crews},
        ("component", "stock", "stocks"): {name for upkeep in upkeeps for name in upkeep.stocks},
        ("component", "process", "processes"): {c.process.name for c in model.components.values()},
        ("switch", "machine", "machines"): {
            switch.machine.name for switch in model.switches.values() if isinstance(switch, MachineSwitch)
        },
        ("component", "subsystem", "subsystems"): {each.subsystem for each in model.instances.values()},
    }
    for sections, inputs in used_inputs.items():
        unused = _unused_parameters(alike[sections])
        if sections.name:
            problems.warn_of_all(f"nothing in subsystem {quoted(sections.name)} uses its parameter ", unused)
        else:
            unused = own(unused) | {name: unused[name] for name in overridden if name in unused}
            problems.warn_of_all("nothing uses the parameter ", unused)
        for name, template in alike[sections][0].own_templates.items():
            if template:
                about = f"nothing in process {quoted(sections.qualified(name))} uses its parameter "
                problems.warn_of_all(about, template.unused_parameters)
                about = f"no guard of process {quoted(sections.qualified(name))} tests the input "
                problems.warn_of_all(about, template.unused_inputs)
        idle = {name: item.where for name, item in sections.inputs.items() if name not in inputs}
        problems.warn_of_all(f"nothing in subsystem {quoted(sections.name)} uses its input ", idle)
        for (user, kind, section), names in used.items():
            places = {sections.qualified(name): key.where for name, (key, _) in sections[section].items()}
            idle = {name: where for name, where in places.items() if name not in names}
            problems.warn_of_all(f"no {user} uses the {kind} ", own(idle))


def _unused_parameters(designs: list[Design]) -> dict[str, Location]:
    unused = designs[0].scope.unused.items()
    return {name: where for name, where in unused if all(name in each.scope.unused for each in designs)}
