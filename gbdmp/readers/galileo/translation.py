"""From the statements of a Galileo file to a document of our own format, with the file's locations."""

from __future__ import annotations

import re
from typing import Any

from gbdmp.common.errors import Location, ModelError, Problems, quoted, suggestion
from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import spelled
from gbdmp.model.spares import spare_modules
from gbdmp.readers.acknowledgements import acknowledged_in
from gbdmp.readers.galileo.dormancy import warn_of_dormancy
from gbdmp.readers.galileo.events import BasicEvent
from gbdmp.readers.galileo.statements import Statement, read_comments, read_statements
from gbdmp.readers.located_tree import Node, located

DEFAULT_HORIZON = 1

_KINDS = {kind: kind for kind in ("and", "or", "seq", "mutex", "fdep")}
_KINDS |= dict.fromkeys(("csp", "wsp", "hsp", "spare"), "spare")
_KINDS |= {kind + suffix: kind for kind in ("pand", "por") for suffix in ("", "-incl", "<=", "-excl", "<")}
_VOTE = re.compile(r"vot(\d{1,9})|(\d{1,9})of(\d{1,9})")
_CONSTRAINTS = ("seq", "mutex", "fdep")


def translate_galileo(text: str, source: str, problems: Problems) -> Node:
    tree = _Tree(problems)
    for statement in read_statements(text, source, problems):
        with problems.caught():
            tree.add(statement)
    start = Location(source, 1, 1)
    if tree.top is None and not problems.errors:
        raise ModelError('there is no top event: begin with toplevel "name";', start)
    problems.raise_errors()
    document = tree.document()
    problems.raise_errors()
    comments = read_comments(text, source) if "acknowledge" in text.lower() else ()
    return located(document | acknowledged_in(comments), start)


class _Tree:
    def __init__(self, problems: Problems) -> None:
        self.top: Node | None = None
        self._problems = problems
        self._statements: dict[str, Statement] = {}
        self._events: dict[str, BasicEvent] = {}
        self._kinds: dict[str, str] = {}

    def add(self, statement: Statement) -> None:
        name, words = statement.name.name(), statement.words
        if name.lower() == "toplevel" and not statement.attributes:
            if len(words) != 1 or self.top:
                raise statement.name.error("a file has one 'toplevel', with one name and then ';'")
            self.top = words[0]
            return
        if name == "param" and len(words) == 1:
            raise statement.name.error("parameters are not supported in a .dft file; YAML models have them")
        if name in self._statements:
            first = self._statements[name].name.where.line
            raise statement.name.error(f"{quoted(name)} is already defined on line {first}")
        self._statements[name] = statement
        if statement.attributes.keys() == {"pdep"}:
            self._kinds[name] = "fdep"
        elif statement.attributes or not words:
            self._events[name] = BasicEvent.read(statement)
        elif (spelling := words[0].text().lower()) in _KINDS or _VOTE.fullmatch(spelling):
            self._kinds[name] = _KINDS.get(spelling, "at_least")
        else:
            raise words[0].error(
                f"unknown gate {quoted(spelling)}{suggestion(spelling, [*_KINDS, 'vot2', '2of3'])}"
            )

    def document(self) -> dict[Any, Any]:
        children = {name: [child.text() for child in self._children(name)] for name in self._kinds}
        tree = {name: below for name, below in children.items() if self._kinds[name] not in _CONSTRAINTS}
        spares = [name for name, kind in self._kinds.items() if kind == "spare"]
        dormant = {
            node
            for m in spare_modules(tree, spares, self.top.text() if self.top else None)
            for node in m.nodes
        }
        in_turn = closure(
            (n for n, kind in self._kinds.items() if kind not in ("and", "or", "at_least", "fdep")),
            tree | children,
        )
        sections: dict[str, dict[Any, Any]] = {"processes": {}, "components": {}, "gates": {}}
        for name, statement in self._statements.items():
            with self._problems.caught():
                if name in self._events:
                    self._add_event(sections, self._events[name], name in dormant, name in in_turn)
                else:
                    sections["gates"][statement.name] = self._gate(name)
        self._warn_of_dropped_children()
        words = {name: self._statements[name].words[0] for name in spares}
        warn_of_dormancy(self._events, tree, words, dormant, self._problems)
        forced = {node for name, kind in self._kinds.items() if kind == "fdep" for node in children[name][1:]}
        self._problems.warn_of_all(
            "'repair' has no effect, since nothing fails ",
            {
                n: e.place_of("repair")
                for n, e in self._events.items()
                if e.repair_is_idle and n not in forced
            },
        )
        return {"horizon": DEFAULT_HORIZON, "top": self.top} | {
            key: part for key, part in sections.items() if part
        }

    def _listed(self, name: str) -> list[Node]:
        statement = self._statements[name]
        return statement.words if statement.attributes else statement.words[1:]

    def _children(self, name: str) -> list[Node]:
        """Files may hang a dependency or a restriction under a gate, just to draw it there."""
        children = [
            child for child in self._listed(name) if self._kinds.get(child.text()) not in _CONSTRAINTS
        ]
        once = list({child.text(): child for child in reversed(children)}.values())[::-1]
        return once if self._kinds[name] in ("and", "or") else children

    def _warn_of_dropped_children(self) -> None:
        for name, kind in self._kinds.items():
            seen = set()
            for child in self._listed(name):
                below, about = self._kinds.get(child.text()), quoted(child.text())
                # A dependency never fails, so under an `or` it means the same kept or left out.
                if below in _CONSTRAINTS and (below, kind) != ("fdep", "or"):
                    other = "; DFTCalc takes it as a gate that fails once all its children have"
                    self._problems.warn(
                        f"the {below} {about} is left out of the children of {quoted(name)}, as in Storm, "
                        f"and only acts on its own children{other if below == 'seq' else ''}",
                        child.where,
                    )
                elif child.text() in seen and kind in ("and", "or"):
                    self._problems.warn(f"{quoted(name)} lists {about} twice, which counts once", child.where)
                seen.add(child.text())

    def _gate(self, name: str) -> dict[str, Any]:
        kind, statement, children = self._kinds[name], self._statements[name], self._children(name)
        if kind == "fdep":
            if len(children) < 2:
                raise statement.name.error(
                    f"the dependency {quoted(name)} needs a trigger, and then its dependents"
                )
            coin = {"probability": statement.attributes["pdep"][1]} if statement.attributes else {}
            return {"fdep": children[0], "dependents": children[1:], **coin}
        spelling = statement.words[0]
        if vote := _VOTE.fullmatch(spelling.text().lower()):
            if vote[3] and int(vote[3]) not in (len(children), len(self._listed(name))):
                raise spelling.error(
                    f"{quoted(name)} is a {spelling.text()} gate, but has {len(children)} children"
                )
            return {"at_least": Node(vote[1] or vote[2], spelling.where), "of": children}
        return {kind: children} | (
            {"exclusive": True} if spelling.text().lower().endswith(("<", "excl")) else {}
        )

    def _add_event(
        self, sections: dict[str, dict[Any, Any]], event: BasicEvent, dormant: bool, in_turn: bool
    ) -> None:
        key, chance = event.statement.name, event.values.get("prob", 0)
        in_turn = in_turn and chance > 0
        component, process = event.entries(dormant, in_turn)
        if process:
            sections["processes"][key], component = process, {"process": key}
        sections["components"][key] = component
        if in_turn:
            name = f"{key.text()} at the start"
            while name in self._statements:
                name += "'"
            due = f"state({spelled(key.text())}) == due"
            sections["gates"][Node(name, key.where)] = {"fdep": due, "dependents": [key]}
