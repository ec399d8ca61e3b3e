"""What a model defines, under the names that its containers and roles give."""

from __future__ import annotations

from dataclasses import dataclass

from gbdmp.common.errors import Problems, quoted, suggestion
from gbdmp.readers.openpsa.elements import Element

_CONTAINERS = ("define-fault-tree", "define-component")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")


@dataclass(frozen=True, eq=False)
class Definition:
    """`name` is the full path if it is private. `scope` is its container's path, with a final dot."""

    name: str
    element: Element
    scope: str


class Definitions:
    def __init__(self, problems: Problems) -> None:
        self.events: dict[str, Definition] = {}
        self.parameters: list[Definition] = []
        self.groups: list[Definition] = []
        self._problems = problems
        self._by_name: dict[tuple[bool, str], Definition] = {}

    def collect(self, container: Element, scope: str = "", private: bool = False) -> None:
        for element in container.children:
            with self._problems.caught():
                role = element.attributes.get("role")
                if role not in (None, "public", "private"):
                    raise element.error(f"a role is public or private, not {quoted(role)}")
                hidden = private if role is None else role == "private"
                if element.tag == "model-data":
                    self.collect(element, scope, hidden)
                elif element.tag in _CONTAINERS:
                    self.collect(element, f"{scope}{element.get('name')}.", hidden)
                elif element.tag in (*_EVENTS, "define-parameter"):
                    self._define(element, scope, hidden)
                elif element.tag == "define-CCF-group":
                    self.groups.append(Definition(element.get("name"), element, scope))
                    for members in (child for child in element.children if child.tag == "members"):
                        for member in members.children:
                            self._define(member, scope, hidden)
                else:
                    raise element.error(
                        f"<{element.tag}> is not supported: only fault trees and their data are"
                    )

    def find(self, reference: Element, scope: str) -> Definition:
        """In the reference's own container first, and then among public names and full paths."""
        is_parameter, name = reference.tag == "parameter", reference.get("name")
        found = self._by_name.get((is_parameter, scope + name)) or self._by_name.get((is_parameter, name))
        if found is None:
            known = (other for kind, other in self._by_name if kind == is_parameter)
            raise reference.error(
                f"the {reference.tag} {quoted(name)} is not defined{suggestion(name, known)}"
            )
        return found

    def _define(self, element: Element, scope: str, private: bool) -> None:
        name, is_parameter = element.get("name"), element.tag == "define-parameter"
        definition = Definition(scope + name if private else name, element, scope)
        for key in {definition.name, scope + name}:
            if (earlier := self._by_name.setdefault((is_parameter, key), definition)) is not definition:
                raise element.error(f"{quoted(key)} is already defined at {earlier.element.where}")
        if is_parameter:
            self.parameters.append(definition)
        else:
            self.events[definition.name] = definition
