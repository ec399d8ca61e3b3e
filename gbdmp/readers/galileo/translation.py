"""From the statements of a Galileo file to a document of our own format, with the file's locations."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from gbdmp.common.errors import Location, ModelError, Problems, quoted
from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import spelled
from gbdmp.model.spares import spare_modules
from gbdmp.readers.acknowledgements import acknowledged_in
from gbdmp.readers.galileo.dialects import Dialect
from gbdmp.readers.galileo.dormancy import warn_of_dormancy
from gbdmp.readers.galileo.elements import CONSTRAINTS, VOTE, Elements
from gbdmp.readers.galileo.events import BasicEvent
from gbdmp.readers.galileo.inspections import Inspections
from gbdmp.readers.galileo.lives import Fields, component_of
from gbdmp.readers.galileo.rewrites import rewrite_dependent_gates, rewrite_joined_spares, rewrite_sequences
from gbdmp.readers.galileo.statements import Statement, read_comments, read_statements
from gbdmp.readers.located_tree import Node, located

DEFAULT_HORIZON = 1


def translate_galileo(text: str, source: str, problems: Problems, dialect: str | None = None) -> Node:
    elements = Elements()
    for statement in read_statements(text, source, problems):
        with problems.caught():
            _add(elements, statement)
    start = Location(source, 1, 1)
    if elements.top is None and not problems.errors:
        raise ModelError('there is no top event: begin with toplevel "name";', start)
    problems.raise_errors()
    assert elements.top
    marks = [elements.top.text() in elements.of_kind("seq"), bool(elements.of_kind("inspection"))]
    marks += (event.is_dftcalcs for event in elements.events.values())
    document = document_of(elements, Dialect.of(dialect, marks), problems)
    comments = read_comments(text, source) if "acknowledge" in text.lower() else ()
    return located(document | acknowledged_in(comments), start)


def _add(elements: Elements, statement: Statement) -> None:
    name, words = statement.name.name(), statement.words
    if name.lower() == "toplevel" and not statement.attributes:
        if len(words) != 1 or elements.top:
            raise statement.name.error("a file has one 'toplevel', with one name and then ';'")
        elements.top = words[0]
    elif name == "param" and len(words) == 1:
        raise statement.name.error("parameters are not supported in a .dft file; YAML models have them")
    else:
        elements.define(statement)


def document_of(elements: Elements, dialect: Dialect, problems: Problems) -> dict[Any, Any]:
    for name, event in elements.events.items():
        with problems.caught():
            elements.events[name] = event.in_dialect(dialect)
    if dialect.is_dftcalc:
        rewrite_sequences(elements, dialect, problems)
    rewrite_dependent_gates(elements, problems)
    if not dialect.is_dftcalc:
        rewrite_joined_spares(elements, problems)
    problems.raise_errors()
    document = _Translator(elements, dialect, problems).document()
    problems.raise_errors()
    return document


class _Translator:
    def __init__(self, elements: Elements, dialect: Dialect, problems: Problems) -> None:
        assert elements.top
        self._top, self._elements, self._dialect, self._problems = elements.top, elements, dialect, problems
        self._sections: dict[str, dict[Any, Any]] = {"processes": {}, "components": {}, "gates": {}}
        self._tree = elements.tree()
        self._spares = elements.of_kind("spare")
        modules = spare_modules(self._tree, dict.fromkeys(self._spares), self._top.text())
        self._dormant = {node for module in modules for node in module.nodes}
        listed = {name: elements.statements[name] for name in elements.of_kind("inspection")}
        self._inspections = Inspections(listed, elements.events, problems)

    def document(self) -> dict[Any, Any]:
        elements, problems, forced = self._elements, self._problems, self._elements.dependents()
        if (kind := elements.kinds.get(self._top.text())) in CONSTRAINTS:
            hint = "; with --dialect dftcalc it is a gate" * (kind == "seq")
            raise self._top.error(
                f"the {kind} {quoted(self._top.text())} never fails, so it cannot be the top{hint}"
            )
        ordering = elements.of_kind("pand", "por", "spare", "seq", "mutex")
        in_turn = closure(ordering, self._tree | elements.names_below(ordering))
        for name, statement in elements.statements.items():
            with problems.caught():
                if name in elements.events:
                    self._add_event(elements.events[name], name in in_turn)
                elif elements.kinds[name] != "inspection":
                    self._sections["gates"][statement.name] = self._gate(name)
        self._add_inspections(forced)
        self._warn_of_dropped_children()
        self._warn_of_idle_attributes(forced)
        if self._dialect.is_dftcalc:
            self._warn_of_storms_meanings(forced)
        sections = {key: part for key, part in self._sections.items() if part}
        return {"horizon": DEFAULT_HORIZON, "top": self._top} | sections

    def _gate(self, name: str) -> Fields:
        elements = self._elements
        kind, statement, children = elements.kinds[name], elements.statements[name], elements.children(name)
        if kind == "fdep":
            if len(children) < 2:
                raise statement.name.error(
                    f"the dependency {quoted(name)} needs a trigger, and then its dependents"
                )
            coin = {"probability": statement.attributes["pdep"][1]} if statement.attributes else {}
            return {"fdep": children[0], "dependents": children[1:], **coin}
        if kind == "or" and not children and elements.listed(name):  # it only gathers dependencies
            return {"constant": False}
        spelling = statement.words[0]
        if vote := VOTE.fullmatch(spelling.text().lower()):
            if vote[3] and int(vote[3]) not in (len(children), len(elements.listed(name))):
                raise spelling.error(
                    f"{quoted(name)} is a {spelling.text()} gate, but has {len(children)} children"
                )
            return {"at_least": Node(vote[1] or vote[2], spelling.where), "of": children}
        return {kind: children} | (
            {"exclusive": True} if spelling.text().lower().endswith(("<", "excl")) else {}
        )

    def _add_component(self, key: Node, component: Fields, process: Fields | None) -> None:
        if process:
            self._sections["processes"][key], component = process, {"process": key}
        self._sections["components"][key] = component

    def _add_event(self, event: BasicEvent, in_turn: bool) -> None:
        key, name = event.statement.name, event.statement.name.text()
        if not event.statement.attributes:
            self._sections["components"][key] = ""
            return
        in_turn = in_turn and event.is_decided_at_the_start and event.values["prob"] > 0
        renewal = self._inspections.condition_for(name) if "lambda" in event.values else None
        self._add_component(key, *component_of(event, name in self._dormant, in_turn, renewal))
        if in_turn:
            due = {"fdep": f"state({spelled(name)}) == due", "dependents": [key]}
            self._sections["gates"][self._elements.new_name(f"{name} at the start", key)] = due

    def _add_inspections(self, forced: Collection[str]) -> None:
        """They come after the events, so that a visit ends only when all its events have been renewed."""
        elements = self._elements
        for name in elements.of_kind("inspection"):
            with self._problems.caught():
                process = self._inspections.process_of(name)
                for child in elements.listed(name):
                    child.one_of("node", elements.statements)
                if name in self._inspections.renewed:
                    self._add_component(elements.statements[name].name, {}, process)
        for name in elements.of_kind("seq", "mutex") if self._inspections.renewed else ():
            self._problems.error(
                f"the {elements.kinds[name]} {quoted(name)} blocks events, which is not supported in a tree "
                "with inspections",
                elements.statements[name].name.where,
            )
        self._inspections.check(self._tree, forced)

    def _warn_of_dropped_children(self) -> None:
        other = "; DFTCalc takes it as a gate that fails once all its children have. --dialect chooses"
        other *= not self._dialect.is_certain
        for name, kind in self._elements.kinds.items():
            seen = set()
            for child in self._elements.listed(name):
                below, about = self._elements.kinds.get(child.text()), quoted(child.text())
                # A dependency never fails, so under an `or` it means the same kept or left out.
                if below in CONSTRAINTS and (below, kind) not in (("fdep", "or"), ("inspection", "or")):
                    self._problems.warn(
                        f"the {below} {about} is left out of the children of {quoted(name)}, "
                        + "as in Storm, " * (below != "inspection")
                        + f"and only acts on its own children{other if below == 'seq' else ''}",
                        child.where,
                    )
                elif child.text() in seen and kind in ("and", "or"):
                    self._problems.warn(f"{quoted(name)} lists {about} twice, which counts once", child.where)
                seen.add(child.text())

    def _warn_of_idle_attributes(self, forced: Collection[str]) -> None:
        events, problems = self._elements.events, self._problems
        blanks = {n: e.statement.name.where for n, e in events.items() if not e.statement.attributes}
        problems.warn_of_all("there are no data for ", blanks, ", so only cut sets can be found above them")
        words = {name: self._elements.statements[name].words[0] for name in self._spares}
        warn_of_dormancy(events, self._tree, words, self._dormant, self._dialect, problems)
        problems.warn_of_all(
            "'repair' has no effect, since nothing fails ",
            {n: e.place_of("repair") for n, e in events.items() if e.repair_is_idle and n not in forced},
        )
        for key in ("cov", "res") if self._dialect == Dialect("storm") else ():
            written = (BasicEvent.read(e.statement) for e in events.values() if key in e.statement.attributes)
            places = {e.statement.name.text(): e.place_of(key) for e in written if key in e.values}
            problems.warn_of_all(f"as in Storm, {key!r} has no effect on ", places)

    def _warn_of_storms_meanings(self, forced: Collection[str]) -> None:
        """Where DFTCalc differs, and its dialect does not follow it."""
        elements, events = self._elements, self._elements.events
        self._problems.warn_of_all(
            "a dependency fails ",
            {n: e.place_of("repair") for n, e in events.items() if n in forced and e.values.get("repair")},
            " itself, and a repair follows; in DFTCalc it only tells the gates above, so results may differ",
        )
        claimants: dict[str, list[str]] = {}
        for gate in self._spares:
            for child in self._tree[gate]:
                claimants.setdefault(child, []).append(gate)
        rivals = (gate for gates in claimants.values() if len(gates) > 1 for gate in gates)
        self._problems.warn_of_all(
            "even while dormant, ",
            {gate: elements.statements[gate].name.where for gate in rivals if gate in self._dormant},
            " may claim a shared spare, as in Storm; in DFTCalc it waits until it is active",
        )
