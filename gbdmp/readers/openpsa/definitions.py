"""What a model defines, under the names that its containers and roles give."""

from __future__ import annotations

from dataclasses import dataclass

from gbdmp.common.errors import MAX_PROBLEMS, ModelError, Problems, quoted, suggestion
from gbdmp.readers.openpsa.elements import UNSUPPORTED, Element

_CONTAINERS = ("define-fault-tree", "define-component")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_OF_EVENT_TREES = (
    *("define-event-tree", "define-rule", "define-initiating-event", "define-initiating-event-group"),
)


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
        self.of_event_trees: list[Element] = []
        self.substitutions: list[Definition] = []
        # For a name that is defined twice, the first definition with the complaint.
        self.clashes: dict[Definition, ModelError] = {}
        self._misses = 0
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
                elif element.tag in _OF_EVENT_TREES:
                    self.of_event_trees.append(element)
                    inner = [c for c in element.children if c.tag.startswith("define-initiating-event")]
                    self.of_event_trees += inner
                elif element.tag == "define-substitution":
                    self.substitutions.append(Definition(element.attributes.get("name", ""), element, scope))
                elif element.tag in UNSUPPORTED:
                    self._leave_aside(element)
                else:
                    known = (*_CONTAINERS, *_EVENTS, *_OF_EVENT_TREES, "define-parameter", "define-CCF-group")
                    raise element.error(
                        f"<{element.tag}> is no definition of Open-PSA{suggestion(element.tag, known)}"
                    )

    def lookup(self, name: str, scope: str, is_parameter: bool) -> Definition | None:
        """In the container of the `scope` first, and then among public names and full paths."""
        return self._by_name.get((is_parameter, scope + name)) or self._by_name.get((is_parameter, name))

    def find(self, reference: Element, scope: str) -> Definition:
        kind, name = reference.tag.removeprefix("set-"), reference.get("name")
        found = self.lookup(name, scope, kind == "parameter")
        if found is None:
            self._misses += 1
            known = (other for is_parameter, other in self._by_name if is_parameter == (kind == "parameter"))
            hint = suggestion(name, known) if self._misses <= MAX_PROBLEMS else ""
            raise reference.error(f"the {kind} {quoted(name)} is not defined{hint}")
        if found in self.clashes:
            raise ModelError(self.clashes[found].problems)
        kind = reference.attributes.get("type", kind).strip()
        if kind != "event" and not found.element.tag.endswith(kind):
            raise reference.error(f"{quoted(found.name)} is not a {kind}: see {found.element.where}")
        return found

    def _leave_aside(self, element: Element) -> None:
        kind = element.tag.removeprefix("define-").replace("-", " ")
        about = f"the {kind} {quoted(element.attributes.get('name', ''))} is left aside"
        if kind in ("alignment", "mission"):
            about += ": house events and parameters keep their own values. For one phase, use --set"
        self._problems.warn(about, element.where)

    def _define(self, element: Element, scope: str, private: bool) -> None:
        name, is_parameter = element.get("name"), element.tag == "define-parameter"
        definition = Definition(scope + name if private else name, element, scope)
        for key in (definition.name, scope + name):
            if (earlier := self._by_name.setdefault((is_parameter, key), definition)) is not definition:
                message = f"{quoted(key)} is already defined at {earlier.element.where}"
                self.clashes[earlier] = element.error(message)
                self._by_name.setdefault((is_parameter, scope + name), earlier)
                return
        if is_parameter:
            self.parameters.append(definition)
        else:
            self.events[definition.name] = definition
