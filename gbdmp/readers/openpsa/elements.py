"""XML as located elements, with local includes resolved. Entities are refused, and nothing is fetched."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from gbdmp.common.errors import Location, ModelError, Problems, quoted
from gbdmp.common.tokens import normalised
from gbdmp.readers.decoding import file_named, read_text
from gbdmp.readers.located_tree import MAX_VALUES, Node

# An event tree takes two levels for each fork.
MAX_DEPTH, MAX_FILES, MAX_INCLUDES = 400, 1000, 30
REFERENCES = ("event", "gate", "basic-event", "house-event")
SETTERS = ("set-house-event", "set-gate", "set-basic-event", "set-parameter")
# Each gets a warning of its own, whatever it holds.
UNSUPPORTED = (
    *("define-alignment", "define-mission", "define-substitution", "define-consequence"),
    *("define-consequence-group", "define-extern-library", "define-extern-function", "extern-function"),
)
_XINCLUDE = "http://www.w3.org/2001/XInclude include"
_SPELLINGS = {"open-psa": "opsa-mef", "mission-time": "system-mission-time"}  # XFTA's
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
    **dict.fromkeys(("define-event-tree", "define-functional-event", "define-sequence"), ("name",)),
    **dict.fromkeys(("define-branch", "define-rule", "sequence", "branch", "rule", "event-tree"), ("name",)),
    **dict.fromkeys(("define-initiating-event", "define-initiating-event-group"), ("name", "event-tree")),
    **dict.fromkeys(("initiating-event", "initiating-event-group", "test-initiating-event"), ("name",)),
    **dict.fromkeys(SETTERS, ("name", "direction")),
    "test-functional-event": ("name", "state"),
    "fork": ("functional-event",),
    "path": ("state",),
    "frequency": ("unit",),
    "include": ("file",),
    _XINCLUDE: ("href", "xpointer", "parse"),
}
_LEAVES = {
    *(*REFERENCES, "parameter", "system-mission-time", "float", "int", "bool", "constant", "include"),
    *("sequence", "branch", "rule", "event-tree", "define-functional-event"),
    *("test-initiating-event", "test-functional-event"),
}
_DECLARATION = re.compile(r"\A\s*<\?xml\s.*?\?>", re.DOTALL)


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    where: Location
    children: list[Element] = field(default_factory=list)
    label: str = ""

    def error(self, message: str) -> ModelError:
        return ModelError(message, self.where)

    def get(self, attribute: str) -> str:
        if not self.attributes.get(attribute, "").strip():
            raise self.error(f"<{self.tag}> needs the attribute {attribute!r}")
        return normalised(self.attributes[attribute]).strip()

    def only_child(self, what: str) -> Element:
        if len(self.children) != 1:
            raise self.error(f"<{self.tag}> needs one {what}, but has {len(self.children)}")
        return self.children[0]


class XmlReader:
    """`texts` has each file that was read. Those that are given stand in place of the files on the disk."""

    def __init__(self, problems: Problems, texts: Mapping[str, str]) -> None:
        self._problems = problems
        self._files = self._elements = 0
        self._unread: dict[str, dict[str, Location]] = {}
        self._whole_files: set[Path] = set()
        self.texts = dict(texts)
        self.comments: list[Node] = []

    def warn_of_unread(self) -> None:
        """Once for each kind, since a program that writes one writes thousands."""
        for about, places in self._unread.items():
            self._problems.warn_of_all(about, places)

    def read(self, path: Path, including: tuple[Path, ...] = (), depth: int = 0) -> Element:
        self._files += 1
        source, parser = str(path), expat.ParserCreate("utf-8", " ")
        trail = (*including, path.resolve())
        self._whole_files.add(trail[-1])
        open_elements = [Element("", {}, Location(source))]
        unchecked: list[Element] = []  # the open elements whose content gets no warning
        words: list[str] = []  # of the label that is open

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
            tag = tag if tag == _XINCLUDE else tag.rpartition(" ")[2]
            open_elements.append(Element(_SPELLINGS.get(tag, tag), attributes, place()))
            if tag in _DECORATIONS or tag in UNSUPPORTED:
                unchecked.append(open_elements[-1])

        def end(tag: str) -> None:
            element, parent = open_elements.pop(), open_elements[-1]
            if not unchecked:
                self._note_unread(element)
            elif unchecked[-1] is element:
                unchecked.pop()
            if element.tag in (_XINCLUDE, "include"):
                parent.children += self._included(element, path, trail, depth + len(open_elements))
            elif element.tag == "label":
                parent.label = " ".join("".join(words).split())
                words.clear()
            elif element.tag not in _DECORATIONS:
                parent.children.append(element)

        def stray(text: str) -> None:
            if open_elements[-1].tag == "label":
                words.append(text)
            elif not unchecked and not text.isspace():
                self._note("gbdmp does not read the text inside ", open_elements[-1].tag, place())

        def refuse_entity(*details: object) -> None:
            raise ModelError("XML entities are not supported", place())

        parser.StartElementHandler, parser.EndElementHandler = begin, end
        parser.CharacterDataHandler = stray
        parser.CommentHandler = lambda text: self.comments.append(Node(text, place()))
        parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
        # The text is already decoded, and editors leave blank lines before the declaration.
        if source not in self.texts:
            self.texts[source] = read_text(path, self._problems)
        text = _DECLARATION.sub(lambda found: re.sub(r"[^\n]", " ", found[0]), self.texts[source])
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
        is_standard, pointer = element.tag == "include", element.attributes.get("xpointer")
        name = element.get("file" if is_standard else "href")
        other = path.parent / name
        if is_standard:
            spellings = other, path.parent / name.replace("\\", "/")
            known = next((each for each in spellings if str(each) in self.texts), None)
            other = known or file_named(Node(name, element.where), path.parent, "the file that includes it")
        elif ":" in name or not other.resolve().is_relative_to(trail[0].parent):
            raise element.error(
                f"only files under the model's folder can be included, and not {quoted(name)}"
            )
        if other.resolve() in trail:
            raise element.error(f"{quoted(name)} includes itself")
        if len(trail) > MAX_INCLUDES:
            raise element.error(f"includes are nested past the limit of {MAX_INCLUDES}")
        if pointer not in (None, "xpointer(/opsa-mef/*)", "xpointer(/*/*)"):
            raise element.error("the only xpointer supported is xpointer(/opsa-mef/*)")
        is_repeated = other.resolve() in self._whole_files
        root = self.read(other, trail, depth)
        if is_standard and is_repeated and root.tag in ("opsa-mef", "model-data"):
            return []  # several files may include the same data
        return root.children if pointer or root.tag == "opsa-mef" else [root]
