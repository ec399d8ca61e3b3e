"""XML as located elements, with local XIncludes resolved. Entities are refused, and nothing is fetched."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from gbdmp.common.errors import Location, ModelError, Problems, quoted
from gbdmp.common.tokens import normalised
from gbdmp.readers.decoding import read_text
from gbdmp.readers.located_tree import MAX_VALUES, Node

MAX_DEPTH, MAX_FILES = 100, 1000
REFERENCES = ("event", "gate", "basic-event", "house-event")
_INCLUDE = "http://www.w3.org/2001/XInclude include"
_DECORATIONS = ("label", "attributes")
_NAMED = ("name", "role")
# What is read of an element, where that is more than its children. Only a label holds text.
_ATTRIBUTES = {
    **dict.fromkeys(("define-fault-tree", "define-component", "define-gate"), _NAMED),
    **dict.fromkeys(("define-basic-event", "define-house-event"), _NAMED),
    **dict.fromkeys(REFERENCES, ("name", "type")),
    **dict.fromkeys(("float", "int"), ("value", "unit")),
    **dict.fromkeys(("bool", "constant"), ("value",)),
    "opsa-mef": ("name",),
    "model-data": ("role",),
    "define-parameter": (*_NAMED, "unit"),
    "define-CCF-group": (*_NAMED, "model"),
    "parameter": ("name", "unit"),
    "system-mission-time": ("unit",),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
    "factor": ("level",),
    _INCLUDE: ("href", "xpointer", "parse"),
}
_LEAVES = frozenset((*REFERENCES, "parameter", "system-mission-time", "float", "int", "bool", "constant"))
_DECLARATION = re.compile(r"\A\s*<\?xml\s.*?\?>", re.DOTALL)


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    where: Location
    children: list[Element] = field(default_factory=list)

    def error(self, message: str) -> ModelError:
        return ModelError(message, self.where)

    def get(self, attribute: str) -> str:
        if not self.attributes.get(attribute, "").strip():
            raise self.error(f"<{self.tag}> needs the attribute {attribute!r}")
        return normalised(self.attributes[attribute])

    def only_child(self, what: str) -> Element:
        if len(self.children) != 1:
            raise self.error(f"<{self.tag}> needs one {what}, but has {len(self.children)}")
        return self.children[0]


class XmlReader:
    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self._files = self._elements = 0
        self._unread: dict[str, dict[str, Location]] = {}
        self.comments: list[Node] = []

    def warn_of_unread(self) -> None:
        """Once for each kind, since a program that writes one writes thousands."""
        for about, places in self._unread.items():
            self._problems.warn_of_all(about, places)

    def read(self, path: Path, including: tuple[Path, ...] = (), depth: int = 0) -> Element:
        self._files += 1
        source, parser = str(path), expat.ParserCreate("utf-8", " ")
        trail = (*including, path.resolve())
        open_elements = [Element("", {}, Location(source))]

        def place() -> Location:
            return Location(source, parser.CurrentLineNumber, parser.CurrentColumnNumber + 1)

        def begin(tag: str, attributes: dict[str, str]) -> None:
            self._elements += 1
            if (
                depth + len(open_elements) > MAX_DEPTH
                or self._elements > MAX_VALUES
                or self._files > MAX_FILES
            ):
                limits = f"{MAX_DEPTH} levels, {MAX_VALUES:,} elements or {MAX_FILES:,} files"
                raise ModelError(f"past the limit of {limits}", place())
            open_elements.append(
                Element(tag if tag == _INCLUDE else tag.rpartition(" ")[2], attributes, place())
            )

        def end(tag: str) -> None:
            if not in_decoration():
                self._note_unread(open_elements[-1])
            element = open_elements.pop()
            if element.tag == _INCLUDE:
                open_elements[-1].children += self._included(element, path, trail, depth + len(open_elements))
            elif element.tag not in _DECORATIONS:
                open_elements[-1].children.append(element)

        def in_decoration() -> bool:
            return any(element.tag in _DECORATIONS for element in open_elements)

        def stray(text: str) -> None:
            if not text.isspace() and not in_decoration():
                self._note("gbdmp does not read the text inside ", open_elements[-1].tag, place())

        def refuse_entity(*details: object) -> None:
            raise ModelError("XML entities are not supported", place())

        parser.StartElementHandler, parser.EndElementHandler = begin, end
        parser.CharacterDataHandler = stray
        parser.CommentHandler = lambda text: self.comments.append(Node(text, place()))
        parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
        # The text is already decoded, and editors leave blank lines before the declaration.
        text = _DECLARATION.sub(
            lambda found: re.sub(r"[^\n]", " ", found[0]), read_text(path, self._problems)
        )
        try:
            parser.Parse(text.encode(), True)
        except expat.ExpatError as error:
            where = Location(source, error.lineno, error.offset + 1)
            raise ModelError(f"this is not valid XML: {expat.ErrorString(error.code)}", where) from None
        return open_elements[0].only_child("root element")

    def _note_unread(self, element: Element) -> None:
        tag, known = element.tag.rpartition(" ")[2], _ATTRIBUTES.get(element.tag, ())
        for name in element.attributes:
            if name not in known and " " not in name:  # one with a namespace is meant for another program
                self._note(f"in <{tag}>, gbdmp does not read the attribute ", name, element.where)
        for child in element.children if tag in _LEAVES else ():
            self._note(f"in <{tag}>, gbdmp does not read the element ", child.tag, child.where)

    def _note(self, about: str, name: str, where: Location) -> None:
        self._unread.setdefault(about, {}).setdefault(name, where)

    def _included(self, element: Element, path: Path, trail: tuple[Path, ...], depth: int) -> list[Element]:
        href, pointer = element.get("href"), element.attributes.get("xpointer")
        other = path.parent / href
        if ":" in href or not other.resolve().is_relative_to(trail[0].parent):
            raise element.error(
                f"only files under the model's folder can be included, and not {quoted(href)}"
            )
        if other.resolve() in trail:
            raise element.error(f"{quoted(href)} includes itself")
        if pointer not in (None, "xpointer(/opsa-mef/*)", "xpointer(/*/*)"):
            raise element.error("the only xpointer supported is xpointer(/opsa-mef/*)")
        root = self.read(other, trail, depth)
        return root.children if pointer or root.tag == "opsa-mef" else [root]
