"""Event trees, walked from each initiating event to its sequences."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from gbdmp.common.errors import ModelError, Problems, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.event_trees.paths import EventTrees, InitiatingEvent, Path, Turn
from gbdmp.readers.openpsa.definitions import Definition, Definitions
from gbdmp.readers.openpsa.elements import REFERENCES, Element
from gbdmp.readers.openpsa.gates import Gates
from gbdmp.readers.openpsa.instructions import Gathered, Instructions
from gbdmp.readers.openpsa.units import Value
from gbdmp.readers.openpsa.values import Values

MAX_PATHS, MAX_FORKS = 100_000, 1000
_PARTS = ("functional-event", "sequence", "branch")


class _Visit(NamedTuple):
    """`trail` has the named branches and the initial states that led to this `branch`."""

    branch: Element
    tree: str
    so_far: Gathered
    trail: tuple[Element, ...]


class EventTreeReader:
    """An error refuses only the initiating events whose paths meet it."""

    def __init__(
        self,
        definitions: Definitions,
        values: Values,
        gates: Gates,
        basic_events: Callable[[Values], Mapping[str, Value]],
        problems: Problems,
    ) -> None:
        self._values, self._gates, self._problems = values, gates, problems
        self._instructions = Instructions(definitions, values, gates, self._find, basic_events)
        # By kind and name. The parts of a tree go by their full paths.
        self._defined: dict[str, dict[str, list[Element]]] = {}
        self._homes: dict[Element, str] = {}
        self._declarations: Mapping[Definition, Element] = {}
        self._reached: set[Element] = set()
        for element in definitions.of_event_trees:
            with problems.caught():
                self._define(element, "")

    def read(self, declarations: Mapping[Definition, Element]) -> EventTrees | None:
        """Every path collects the formulas of the `declarations`."""
        self._declarations = declarations
        before = set(self._gates.entries)
        starts = {}
        for name, (element, *_) in self._all("initiating-event").items():
            if tree := self._tree_of(element):
                starts[name] = self._start(name, tree, element)
        linked = self._linked()
        for name, (tree_element, *_) in self._all("event-tree").items():
            if name not in {*starts, *linked, *(start.tree for start in starts.values())}:
                message = f"the event tree {quoted(name)} has no initiating event, so it goes by its own name"
                self._problems.warn(message, tree_element.where)
                starts[name] = self._start(name, name, Element("", {}, tree_element.where))
        if not any(start.problems for start in starts.values()):
            self._warn_of_unreached()
        if not starts:
            return None
        gates = {
            name: self._gates.taken_out(name) for name in list(self._gates.entries) if name not in before
        }
        reads = {*self._instructions.nodes.values(), *(c for gate in gates.values() for c in gate.children)}
        headings: dict[str, dict[str, str]] = {}
        for element, *_ in self._all("functional-event").values():
            headings.setdefault(self._homes[element], {})[element.get("name")] = element.label
        columns = FrozenDict((tree, FrozenDict(each)) for tree, each in headings.items())
        return EventTrees(FrozenDict(starts), FrozenDict(gates), columns, frozenset(reads))

    def _define(self, element: Element, tree: str) -> None:
        kind, name = element.tag.removeprefix("define-"), element.get("name")
        self._defined.setdefault(kind, {}).setdefault(f"{tree}.{name}" if tree else name, []).append(element)
        self._homes[element] = tree
        if kind == "sequence":  # as in SCRAM, any tree may end in it
            self._defined.setdefault("any sequence", {}).setdefault(name, []).append(element)
        for child in element.children if kind == "event-tree" else ():
            if child.tag in (f"define-{part}" for part in _PARTS):
                self._define(child, name)
            elif child.tag.startswith("define-initiating-event"):
                child.attributes.setdefault("event-tree", name)

    def _all(self, kind: str) -> dict[str, list[Element]]:
        return self._defined.get(kind, {})

    def _find(self, reference: Element, tree: str = "", kind: str = "", name: str = "") -> Element:
        kind, name = kind or reference.tag, name or reference.get("name")
        known = self._all(kind)
        found = known.get(f"{tree}.{name}") or known.get(name) or self._all(f"any {kind}").get(name)
        if not found:
            own = (each[0].get("name") for each in known.values() if self._homes[each[0]] == tree)
            raise reference.error(f"the {kind} {quoted(name)} is not defined{suggestion(name, own)}")
        if len(found) > 1:
            raise found[1].error(f"the {kind} {quoted(name)} is already defined at {found[0].where}")
        self._reached.add(found[0])
        return found[0]

    def _tree_of(self, start: Element) -> str:
        """Its own, or that of a group that it is in."""
        pending, seen = [start], {start}
        for element in pending:
            if tree := element.attributes.get("event-tree", "").strip():
                self._reached.update(pending)
                return tree
            member = element.tag.removeprefix("define-"), element.get("name")
            for group, *_ in self._all("initiating-event-group").values():
                members = ((child.tag, child.attributes.get("name", "").strip()) for child in group.children)
                if group not in seen and member in members:
                    pending.append(group)
                    seen.add(group)
        return ""

    def _linked(self) -> set[str]:
        pending = [each[0] for kind in ("rule", "sequence") for each in self._all(kind).values()]
        for element in pending:
            pending += element.children
        return {each.attributes.get("name", "").strip() for each in pending if each.tag == "event-tree"}

    def _start(self, name: str, tree: str, element: Element) -> InitiatingEvent:
        start, so_far = InitiatingEvent(name, tree, where=element.where), Gathered(name)
        try:
            if element.tag:
                self._find(element, kind="initiating-event")
            if element.children:
                item = element.only_child("frequency, parameter, basic event or gate")
                if item.tag in REFERENCES:
                    so_far = self._instructions.collected(item, so_far, Definition(name, element, ""))
                else:
                    start = self._with_frequency(start, item)
            for owner, formula in self._declarations.items():
                so_far = self._instructions.collected(formula, so_far, owner)
            paths = []
            for ending in self._walk(self._entered(element, tree, so_far, ())):
                paths.append(ending)
                if len(paths) > MAX_PATHS:
                    raise element.error(f"{quoted(name)} has more than the limit of {MAX_PATHS:,} paths")
        except ModelError as error:
            return replace(start, problems=error.problems)
        shared = Counter(each.get("name") for each in {sequence for sequence, _ in paths})
        return replace(start, paths=tuple(self._path(sequence, end, shared) for sequence, end in paths))

    def _with_frequency(self, start: InitiatingEvent, item: Element) -> InitiatingEvent:
        if item.tag not in ("frequency", "parameter"):
            raise item.error(
                f"<{item.tag}> is not supported in an initiating event; a link can take its place"
            )
        quantity = self._values.quantity(
            item.only_child("expression") if item.tag == "frequency" else item, ""
        )
        quantity = self._values.units.labelled(item, quantity) if item.tag == "frequency" else quantity
        if quantity.power > 0 or (isinstance(quantity.value, float) and quantity.value < 0):
            raise item.error("a frequency is a rate or a plain number, and is not negative")
        if quantity.power == -1 and not quantity.is_in_years:
            per_hour = self._values.combined(item, "mul", quantity.value, quantity.factor)
            return replace(start, frequency=per_hour, frequency_unit="h")
        return replace(start, frequency=quantity.value, frequency_unit="year" * (quantity.power == -1))

    def _path(self, sequence: Element, end: Gathered, shared: Counter[str]) -> Path:
        name = sequence.get("name")
        name = f"{self._homes[sequence]}.{name}" if shared[name] > 1 else name
        return Path(end.turns, end.formulas, end.factors, name, where=sequence.where)

    def _entered(self, reference: Element, name: str, so_far: Gathered, trail: tuple[Element, ...]) -> _Visit:
        tree = self._find(reference, kind="event-tree", name=name)
        for child in (c for c in tree.children if c not in self._homes and c.tag != "initial-state"):
            raise child.error(f"<{child.tag}> does not belong in <{tree.tag}>")
        states = [child for child in tree.children if child.tag == "initial-state"]
        if len(states) != 1:
            raise tree.error(f"an event tree needs one <initial-state>, but this has {len(states)}")
        if states[0] in trail:
            raise reference.error(f"the event tree {quoted(name)} links to itself")
        return _Visit(states[0], name, so_far._replace(states=FrozenDict(), links=()), (*trail, states[0]))

    def _walk(self, first: _Visit) -> Iterator[tuple[Element, Gathered]]:
        """Each sequence that a path ends in, from the top of the drawing down."""
        pending = [first]
        while pending:
            branch, tree, so_far, trail = pending.pop()
            self._instructions.step(branch, 1 + len(so_far.turns) // 100)
            if not branch.children or branch.children[-1].tag not in ("fork", "sequence", "branch"):
                raise branch.error(f"<{branch.tag}> must end in a <fork>, a <sequence> or a <branch>")
            if len(so_far.turns) + len(trail) > MAX_FORKS:
                raise branch.error(f"a path passes more than the limit of {MAX_FORKS:,} forks and branches")
            *instructions, end = branch.children
            owner = Definition(tree, branch, "")
            so_far = self._instructions.run(instructions, so_far, owner)
            if so_far.links:
                raise so_far.links[0].error("a link to an event tree belongs in the definition of a sequence")
            if end.tag == "fork":
                pending += [
                    _Visit(path, tree, after, trail) for path, after in self._forked(end, tree, so_far)
                ][::-1]
            elif end.tag == "branch":
                named = self._find(end, tree)
                if named in trail:
                    raise end.error(f"the branch {quoted(end.get('name'))} leads to itself")
                pending.append(_Visit(named, self._homes[named], so_far, (*trail, named)))
            else:
                sequence = self._find(end, tree)
                so_far = self._instructions.run(sequence.children, so_far, owner)
                pending += [self._entered(link, link.get("name"), so_far, trail) for link in so_far.links][
                    ::-1
                ]
                if not so_far.links:
                    yield sequence, so_far

    def _forked(self, fork: Element, tree: str, so_far: Gathered) -> Iterator[tuple[Element, Gathered]]:
        event = self._find(fork, tree, "functional-event", fork.get("functional-event"))
        name, seen = event.get("name"), set()
        if name in so_far.states:
            raise fork.error(f"this path has already forked at {quoted(name)}")
        if not fork.children:
            raise fork.error("a <fork> needs a <path>")
        for path in fork.children:
            if path.tag != "path":
                raise path.error(f"a <fork> holds only <path>, and not <{path.tag}>")
            if (state := path.get("state")) in seen:
                raise path.error(f"this fork has two paths for the state {quoted(state)}")
            seen.add(state)
            turns = (*so_far.turns, Turn(self._homes[event], name, state))
            yield path, so_far._replace(turns=turns, states=FrozenDict({**so_far.states, name: state}))

    def _warn_of_unreached(self) -> None:
        abouts = {kind: f"no path reaches the {kind} " for kind in ("event-tree", "rule", *_PARTS)}
        for kind, about in (
            abouts | {"initiating-event": "no event tree follows the initiating event "}
        ).items():
            unreached = (each[0] for each in self._all(kind).values() if each[0] not in self._reached)
            self._problems.warn_of_all(about, {each.get("name"): each.where for each in unreached})
