"""Storm's JSON, which its editor writes too, as the statements of a Galileo file."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

from gbdmp.common.errors import Location, Problems, quoted
from gbdmp.readers.galileo.dialects import Dialect
from gbdmp.readers.galileo.elements import Elements
from gbdmp.readers.galileo.statements import Statement
from gbdmp.readers.galileo.translation import document_of
from gbdmp.readers.located_tree import Node, located

_GATES = ("and", "or", "vot", "pand", "por", "spare", "seq", "mutex", "fdep", "pdep")
_EVENTS = ("be", "be_exp")
# For each distribution: the keys that it needs, with their names in Galileo.
_LIVES = {
    "exponential": {"rate": "lambda"},
    "exp": {"rate": "lambda"},
    "erlang": {"rate": "lambda", "phases": "phases"},
    "probability": {"prob": "prob"},
    "const": {},
    "weibull": {"shape": "shape", "rate": "rate"},
    "lognormal": {"mean": "mean", "stddev": "stddev"},
}
# These draw the tree, or steer Storm's own work.
_WITHOUT_MEANING = ("label", "parent", "relevant", "repairable")


def translate_storm(root: Node, dialect: str | None, problems: Problems) -> Node:
    return _Reader(root, dialect or "storm", problems).document()


class _Fields:
    """The data of a node. Each key is taken out as it is read, so what is left has had no effect."""

    def __init__(self, node: Node) -> None:
        if "data" not in node.entries("a node, as a mapping"):
            raise node.error("a node needs 'data'")
        self.node = node.keywords()["data"]
        self.left = {
            key: entry[1] for key, entry in self.node.entries().items() if key not in _WITHOUT_MEANING
        }
        self.id, self.name, self.type = (self.take(key) for key in ("id", "name", "type"))

    def take(self, key: str) -> Node:
        if key not in self.left:
            raise self.node.error(f"this node needs {key!r}")
        return self.left.pop(key)

    def is_set(self, key: str, default: bool) -> bool:
        return self.take(key).is_true() if key in self.left else default


class _Reader:
    def __init__(self, root: Node, dialect: str, problems: Problems) -> None:
        self._root, self._dialect, self._problems = root, dialect, problems
        self._fields = root.keywords()
        self._names: dict[str, str] = {}
        self._transient: list[Node] = []
        self._unread: dict[str, dict[str, Location]] = {}
        declared = self._fields.get("parameters", Node("", root.where)).value
        self._parameters = {p.text() for p in declared} if isinstance(declared, list) else set(declared)

    def document(self) -> Node:
        problems, tree = self._problems, Elements()
        for node in self._nodes():
            with problems.caught():
                tree.define(self._event(node) if node.type.text() in _EVENTS else self._gate(node))
                self._note_unread(node.name.text(), node.left)
        problems.raise_errors()
        tree.top = self._top(tree)
        decisive = tree.failing_the_top() if self._transient else ()
        for name in self._transient:
            if name.text() not in decisive:
                problems.error(
                    f"{quoted(name.text())} is transient, which is supported only where its failure alone "
                    "fails the top, through 'or' gates",
                    name.where,
                )
        document = document_of(tree, Dialect(self._dialect), problems)
        others = {k: v.where for k, v in self._fields.items() if k not in ("toplevel", "nodes", "parameters")}
        problems.warn_of_all("as in Storm, there is no effect of the key ", others)
        for key, places in self._unread.items():
            hint = "; --dialect dftcalc honours it" * (key == "repair")
            problems.warn_of_all(f"as in Storm, {quoted(key)} has no effect on ", places, hint)
        return located(document, self._root.where)

    def _nodes(self) -> list[_Fields]:
        """Under names that differ. A compound node is only a box in the picture."""
        if "nodes" not in self._fields:
            raise self._root.error("a tree in Storm's JSON needs 'nodes'")
        nodes: dict[str, _Fields] = {}
        for item in self._fields["nodes"].items("a list of nodes"):
            with self._problems.caught():
                node = _Fields(item)
                if node.type.one_of("type", (*_GATES, *_EVENTS, "compound")) != "compound":
                    node.name.name()
                    if nodes.setdefault(node.id.name(), node) is not node:
                        raise node.id.error(f"two nodes have the id {quoted(node.id.text())}")
        self._problems.raise_errors()
        uses, repeated = Counter(node.name.text() for node in nodes.values()), dict[str, Location]()
        for number, node in nodes.items():
            if uses[name := node.name.text()] > 1:
                repeated[name] = node.name.where
                node.name = Node(f"{name}_{number}", node.name.where)
            self._names[number] = node.name.text()
        self._problems.warn_of_all(
            "several nodes have the name ", repeated, ", so their ids were added to it"
        )
        return list(nodes.values())

    def _top(self, tree: Elements) -> Node:
        if "toplevel" in self._fields:
            return self._named(self._fields["toplevel"])
        if len(roots := tree.roots()) != 1:
            raise self._root.error("there is no top event: give the id of one as 'toplevel'")
        self._problems.warn(f"there is no 'toplevel', so it is {quoted(roots[0].text())}", self._root.where)
        return roots[0]

    def _named(self, reference: Node) -> Node:
        if reference.name() not in self._names:
            raise reference.error(f"no node has the id {quoted(reference.text())}")
        return Node(self._names[reference.text()], reference.where)

    def _gate(self, node: _Fields) -> Statement:
        word, children = node.type.text(), list(map(self._named, node.take("children").items()))
        if word == "pdep":  # older files say "prob"
            chance = self._number(node.take("prob" if "prob" in node.left else "probability"))
            return Statement(node.name, {"pdep": (chance, chance)}, children)
        if word == "vot":
            threshold = node.take("voting")
            if not re.fullmatch(r"[0-9]{1,9}", threshold.text()):
                raise threshold.error(f"'voting' is a whole number, not {quoted(threshold.text())}")
            word += threshold.text()
        elif word in ("pand", "por") and not node.is_set("inclusive", True):
            word += "-excl"
        return Statement(node.name, {}, [Node(word, node.type.where), *children])

    def _event(self, node: _Fields) -> Statement:
        life = (
            node.take("distribution").one_of("distribution", _LIVES) if "distribution" in node.left else "exp"
        )
        values = {word: node.take(key) for key, word in _LIVES[life].items()}
        if life == "const":
            failed = node.take("failed")
            values = (
                {"prob": Node("1", failed.where)} if failed.is_true() else {"lambda": Node("0", failed.where)}
            )
            node.left.pop("dorm", None)
        if node.is_set("transient", False):
            self._transient.append(node.name)
        optional = ("dorm", "repair") if self._dialect == "dftcalc" else ("dorm",)
        values |= {key: node.take(key) for key in optional if key in node.left}
        return Statement(node.name, {key: (self._number(value), value) for key, value in values.items()}, [])

    def _number(self, node: Node) -> Node:
        for name in self._parameters.intersection(re.findall(r"\b[^\W\d]\w*", node.text("a number"))):
            raise node.error(
                f"{quoted(name)} is a parameter without a value; write a number here, or use the parameters "
                "of a YAML model"
            )
        return node

    def _note_unread(self, name: str, left: Mapping[str, Node]) -> None:
        """The editor writes a 0 for each key that a node has no use for."""
        for key, value in left.items():
            if value.value not in ("", "0", "0.0", "false", "null", []):
                self._unread.setdefault(key, {})[name] = value.where
