"""Substitutions. One without a source declares that its hypothesis implies its target."""

from __future__ import annotations

from contextlib import suppress

from gbdmp.common.errors import ModelError, Problems, quoted
from gbdmp.readers.openpsa.definitions import Definition, Definitions
from gbdmp.readers.openpsa.elements import Element
from gbdmp.readers.openpsa.gates import Gates


def constrain_tops(definitions: Definitions, gates: Gates, problems: Problems) -> dict[Definition, Element]:
    """Each top gate now needs every declaration to hold. Returns those, since sequences need them too."""
    declarations = {}
    for each in (each for each in definitions.substitutions if not _sources(each)):
        with problems.caught():
            parts = {part.tag: part for part in each.element.children}
            if len(each.element.children) != 2 or parts.keys() != {"hypothesis", "target"}:
                raise each.element.error("a substitution needs a <hypothesis> and a <target>")
            sides = [parts[side].only_child("formula") for side in ("hypothesis", "target")]
            declarations[each] = Element("imply", {}, each.element.where, sides)
    if not declarations:
        return {}
    below = {child for children in gates.children.values() for child in children}
    tops = [name for name in gates.entries if name not in below]
    nodes = [gates.node(formula, each) for each, formula in declarations.items()] if tops else []
    reached = {child for children in gates.children.values() for child in children}
    for top in (top for top in tops if top not in reached):
        gates.add(own := gates.name_under(top), gates.entries[top], gates.places[top])
        gates.add(top, {"and": [own, *nodes]}, gates.places[top])
    places = {each.name: each.element.where for each in declarations}
    problems.warn_of_all("top gates and sequences, but no other targets, obey the substitution ", places)
    return declarations


def replaced_events(definitions: Definitions, problems: Problems) -> dict[str, ModelError]:
    """A substitution with a source rewrites cut sets, which gives no exact probability."""
    refusals = {}
    for each in filter(_sources, definitions.substitutions):
        about = f"the substitution {quoted(each.name)} has a <source>, which is not supported"
        problems.warn(about, each.element.where)
        for source in _sources(each):
            with suppress(ModelError):
                name = definitions.find(source, each.scope).name
                refusals[name] = each.element.error(f"{about}, and it replaces {quoted(name)}")
    return refusals


def _sources(substitution: Definition) -> list[Element]:
    return [each for part in substitution.element.children if part.tag == "source" for each in part.children]
