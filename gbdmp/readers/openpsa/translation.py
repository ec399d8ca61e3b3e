"""From Open-PSA definitions to a document of our own format, with the files' locations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

from gbdmp.common.errors import MAX_PROBLEMS, ModelError, Problem, Problems, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.graph_searches import closure
from gbdmp.model.data_sheet import DataSheet
from gbdmp.model.event_trees.paths import EventTrees
from gbdmp.model.formulas import Formula
from gbdmp.model.model import Model
from gbdmp.readers.acknowledgements import acknowledged_in
from gbdmp.readers.located_tree import Node, located
from gbdmp.readers.openpsa.common_causes import shares_by_size
from gbdmp.readers.openpsa.components import Components, checked_probability
from gbdmp.readers.openpsa.definitions import Definition, Definitions
from gbdmp.readers.openpsa.elements import XmlReader
from gbdmp.readers.openpsa.event_trees import EventTreeReader
from gbdmp.readers.openpsa.gates import Gates
from gbdmp.readers.openpsa.parameters import overridden, parameters_in_use
from gbdmp.readers.openpsa.substitutions import constrain_tops, replaced_events
from gbdmp.readers.openpsa.units import Value
from gbdmp.readers.openpsa.values import Values, truth_of

DEFAULT_HORIZON = 8760


@dataclass(frozen=True)
class Translation:
    """The document, in which the overrides have been applied, and what our own format has no key for."""

    root: Node
    formulas: Mapping[str, Formula]
    event_trees: EventTrees | None
    parameters: FrozenDict[str, float]
    parameter_data: DataSheet
    texts: FrozenDict[str, str]

    def completed(self, model: Model) -> Model:
        """The model that was read from the document, with the rest."""
        components = FrozenDict(
            (name, replace(each, formula=self.formulas[name]) if name in self.formulas else each)
            for name, each in model.components.items()
        )
        own = set(map(str, model.origin.paths))
        files = tuple(Path(source) for source in self.texts if source not in own)
        return replace(
            model,
            components=components,
            # The end of a test that keeps its component out of service is meant so.
            warnings=tuple(
                each for each in model.warnings if not each.message.startswith("a change of mode")
            ),
            parameters=self.parameters,
            parameter_data=self.parameter_data,
            origin=replace(model.origin, files=files, texts=self.texts),
        )


def translate_openpsa(
    paths: Sequence[Path], problems: Problems, overrides: Node, texts: Mapping[str, str]
) -> Translation:
    """`texts` stand in place of the files of those names."""
    definitions, reader = Definitions(problems), XmlReader(problems, texts)
    roots = [reader.read(path) for path in paths]
    for root in roots:
        if root.tag != "opsa-mef":
            raise root.error(f"expected <opsa-mef>, but found <{root.tag}>")
        definitions.collect(root)
    translator = _Translator(definitions, problems)
    event_trees = translator.translate(overrides)
    problems.raise_errors()
    reader.warn_of_unread()
    gates, components = translator.gates, translator.components
    optional = {
        "name": roots[0].attributes.get("name"),
        "time_unit": "h" * translator.values.has_time_units,
        "processes": components.processes,
        "triggers": components.triggers,
    }
    document = {
        **{key: value for key, value in optional.items() if value},
        **acknowledged_in(reader.comments),
        "horizon": DEFAULT_HORIZON,
        "components": components.entries,
        "gates": {Node(name, gates.places[name]): entry for name, entry in gates.entries.items()},
    }
    return Translation(
        located(document, roots[0].where),
        components.formulas,
        event_trees,
        *parameters_in_use(translator.values),
        FrozenDict(reader.texts),
    )


class _Translator:
    def __init__(self, definitions: Definitions, problems: Problems) -> None:
        self.values = Values(definitions, problems)
        self.gates = Gates(definitions, problems)
        self.components = Components(self.gates.name_under)
        self._definitions = definitions
        self._problems = problems

    def translate(self, overrides: Node) -> EventTrees | None:
        """Events that nothing uses are left out, so that they are not taken for tops."""
        definitions, gates, problems = self._definitions, self.gates, self._problems
        houses = overridden(overrides, definitions, self.values, problems)
        events = definitions.events.values()
        for gate in (each for each in events if each.element.tag == "define-gate"):
            gates.define(gate)
        gates.cut_cycles()
        declarations = constrain_tops(definitions, gates, problems)
        event_trees = EventTreeReader(definitions, self.values, gates, self._changed_events, problems).read(
            declarations
        )
        substituted = replaced_events(definitions, problems)
        for event in (each for each in events if each.name in gates.used):
            try:
                if event.name in substituted:
                    raise substituted[event.name]
                self._add(event, houses.get(event.name))
            except ModelError as error:
                self.components.add_without_data(_key(event), error)
        for group in definitions.groups:
            self._expand(group)
        for name, unreadable in gates.unreadable.items():
            self.components.add_without_data(Node(name, gates.places[name]), unreadable)
        self._judge_unreadable(event_trees)
        unused = (e for e in events if e.name not in gates.used and e.element.tag != "define-gate")
        problems.warn_of_all("no gate reads ", {event.name: event.element.where for event in unused})
        basic = (e.element for e in events if e.name in gates.used and e.element.tag == "define-basic-event")
        blanks = {each.get("name"): each.where for each in basic if not each.children}
        problems.warn_of_all("there are no data for ", blanks, ", so only cut sets can be found above them")
        self.values.warn_of_unused()
        return event_trees

    def _add(self, event: Definition, state: bool | None) -> None:
        element = event.element
        if element.tag == "define-house-event":
            if state is None:
                state = bool(element.children) and truth_of(element.only_child("constant"))
            self.gates.add(event.name, {"constant": state}, element.where)
        elif element.tag == "define-basic-event" and not element.children:
            self.components.add_without_data(_key(event))
        elif element.tag == "define-basic-event":
            self.components.add(_key(event), self.values.read(element.only_child("probability"), event.scope))

    def _expand(self, group: Definition) -> None:
        """Each member becomes an `or` of the joint failures that it is part of, named as [A B]."""
        done = self.components.formulas.keys()
        members = [m for m in self._members(group) if m.name in self.gates.used and m.name not in done]
        causes: dict[Definition, list[str]] = {member: [] for member in members}
        try:
            for name, together, value in list(self._joint_failures(group, self.values)):
                if struck := [causes[member] for member in together if member in causes]:
                    self.components.add(Node(name, group.element.where), value)
                    for names in struck:
                        names.append(name)
        except ModelError as error:
            if not members:
                self._warn_of(error.problems)
            for member in members:
                self.components.add_without_data(_key(member), error)
            return
        for member, names in causes.items():
            self.gates.add(member.name, {"or": names}, member.element.where)

    def _members(self, group: Definition) -> list[Definition]:
        listed = (m for child in group.element.children if child.tag == "members" for m in child.children)
        found = (
            self._definitions.lookup(m.attributes.get("name", "").strip(), group.scope, False) for m in listed
        )
        return [member for member in found if member]

    def _joint_failures(
        self, group: Definition, values: Values
    ) -> Iterator[tuple[str, tuple[Definition, ...], Value]]:
        element, parts = group.element, {child.tag: child for child in group.element.children}
        if not {"members", "distribution"} <= parts.keys():
            raise element.error("a common-cause group needs <members>, a <distribution> and factors")
        members = [self._definitions.find(member, group.scope) for member in parts["members"].children]
        total = values.read(parts["distribution"].only_child("expression"), group.scope)
        if isinstance(total, float):
            checked_probability(total, parts["distribution"].where)
        written = (
            parts["factors"].children
            if "factors" in parts
            else [c for c in element.children if c.tag == "factor"]
        )
        read = {parts["members"], parts["distribution"], parts.get("factors"), *written}
        for child in (child for child in element.children if child not in read):
            self._problems.warn(
                f"this <{child.tag}> of the group {quoted(group.name)} is not read", child.where
            )
        factors = [(factor, values.read(factor.only_child("expression"), group.scope)) for factor in written]
        if not all(isinstance(value, float) for _, value in factors):
            raise element.error("the factors of a common-cause group cannot depend on time")
        for size, share in shares_by_size(element, len(members), factors).items():  # type: ignore[arg-type]
            value = values.combined(element, "mul", share, total)
            for together in combinations(members, size):
                yield f"[{' '.join(member.name for member in together)}]", together, value

    def _changed_events(self, values: Values) -> dict[str, Value]:
        """The probabilities that rest on a parameter which a path has set."""
        changed: dict[str, Value] = {}
        events = (e for e in self._definitions.events.values() if e.element.tag == "define-basic-event")
        for each in (*events, *self._definitions.groups):
            before, found = values.settings_used, {}
            try:
                if each.element.tag == "define-CCF-group":
                    found = {name: value for name, _, value in self._joint_failures(each, values)}
                elif each.element.children:
                    found = {each.name: values.read(each.element.only_child("probability"), each.scope)}
            except ModelError:
                if values.settings_used > before:
                    raise
            for name, value in found.items() if values.settings_used > before else ():
                changed[name] = (
                    checked_probability(value, each.element.where) if isinstance(value, float) else value
                )
        return changed

    def _judge_unreadable(self, event_trees: EventTrees | None) -> None:
        """Errors, unless some top or initiating event is free of them. Then they refuse only the others."""
        starts = event_trees.initiating_events.values() if event_trees else ()
        events = {name: each.problems for name, each in self.components.formulas.items() if each.problems}
        found = [problem for each in (*events.values(), *(s.problems for s in starts)) for problem in each]
        clashes = [problem for error in self._definitions.clashes.values() for problem in error.problems]
        if not found and not clashes:
            return
        children = self.gates.children
        tops = children.keys() - {child for below in children.values() for child in below}
        tops = {name for name in tops if children[name]}  # a house event that only a path reads is none
        children |= (
            {name: list(gate.children) for name, gate in event_trees.gates.items()} if event_trees else {}
        )
        parents: dict[str, list[str]] = {}
        for name, below in children.items():
            for child in below:
                parents.setdefault(child, []).append(name)
        spoilt = closure(events, parents).keys()
        collected = ({f.node for path in s.paths for f in path.formulas} for s in starts if not s.problems)
        if tops - spoilt or any(map(spoilt.isdisjoint, collected)):
            self._warn_of([*found, *clashes])
        else:
            self._problems.record(ModelError([*found, *clashes]))

    def _warn_of(self, unreadable: Sequence[Problem]) -> None:
        for problem in list(dict.fromkeys(unreadable))[:MAX_PROBLEMS]:
            self._problems.warn(
                f"only what does not use this can be analysed: {problem.message}", problem.where
            )


def _key(definition: Definition) -> Node:
    return Node(definition.name, definition.element.where)
