"""Joins a model, the files that it includes and its tables into one document."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from gbdmp.common.errors import ModelError, Problems, quoted
from gbdmp.model.units import exact_hours_in
from gbdmp.readers.decoding import file_named, read_text
from gbdmp.readers.located_tree import MAX_DEPTH, Entry, Node, plain_data
from gbdmp.readers.native.document import MODEL_KEYS, check_format
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.native.sections import DEFINITIONS, NAMESPACE, PLANT
from gbdmp.readers.yaml_tree import parse_yaml

MAX_FILES = 1000

_MAPPINGS = (*DEFINITIONS, *NAMESPACE, *PLANT, "targets")
_LISTS = ("triggers", "acknowledge")
_ABOUT_ONE_FILE = ("format", "name", "description")


def joined(root: Node, path: Path | None, problems: Problems) -> tuple[Node, tuple[Path, ...]]:
    """A document that needs no other file, and the files that went into it."""
    keys = root.keywords()
    if keys.keys().isdisjoint(("include", "equipment")) and not _file_of_values(keys.get("demand")):
        return root, ()
    joiner = _Joiner(root, problems)
    joiner.add(root, [path] if path else [], is_model=True)
    joiner.add_equipment()
    problems.raise_errors()  # what is missing would cause many more
    return joiner.document(), tuple(joiner.files)


def files_of(path: Path) -> tuple[Path, ...]:
    """The other files that a model names, as far as it can be read. They need not exist."""
    files: tuple[Path, ...] = ()
    with suppress(ModelError):
        root = parse_yaml(read_text(path, Problems()), str(path), Problems())
        joiner = _Joiner(root, Problems())
        with suppress(ModelError):
            joiner.add(root, [path], is_model=True)
            joiner.add_equipment()
        files = tuple(joiner.files)
    return files


class _Joiner:
    """What a file includes comes before its own, so its parameters can use the included ones."""

    def __init__(self, root: Node, problems: Problems) -> None:
        self.files: dict[Path, None] = {}
        self._root = root
        self._problems = problems
        self._included: set[Path] = set()
        self._mappings: dict[str, dict[str, Entry]] = {}
        self._lists: dict[str, list[Node]] = {}
        self._settings: dict[str, Node] = {}
        self._equipment: list[tuple[Node, Path]] = []
        self._names_a_demand = False

    def add(self, root: Node, chain: list[Path], is_model: bool = False) -> None:
        """`chain` has the files that include one another, down to this one."""
        check_format(root, "a model")
        fields = root.fields("the model" if is_model else "an included file", MODEL_KEYS, self._problems)
        folder = chain[-1].parent if chain else Path()
        self._names_a_demand |= "demand" in fields
        for item in _one_or_several(fields.pop("include", None)):
            with self._problems.caught():
                self._include(item, folder, chain)
        for key, node in fields.items():
            with self._problems.caught():
                if key in _MAPPINGS:
                    for entry in node.entries().values():
                        self._define(key, entry)
                elif key in _LISTS:
                    items = node.items("a list of 'origin -> destination'") if key == "triggers" else None
                    self._lists.setdefault(key, []).extend(items or _one_or_several(node))
                elif key == "equipment":
                    self._equipment += [(node, folder)] * (node.value not in ("", "~", "null"))
                elif key == "demand" and (file := _file_of_values(node)):
                    self._settle(key, self._with_values(node, file, folder), is_model)
                elif is_model or key not in _ABOUT_ONE_FILE:
                    self._settle(key, node, is_model)

    def add_equipment(self) -> None:
        from gbdmp.readers.equipment.labels import warn_of_labels  # most models have no table
        from gbdmp.readers.equipment.section import read_equipment
        from gbdmp.readers.equipment.table import Setting

        unit = self._settings["time_unit"].text() if "time_unit" in self._settings else ""
        parameters = Node(self._mappings.get("parameters", {}), self._root.where)
        scope = (
            Scope({}, time_unit=unit).extended(parameters, {}, Problems()) if self._equipment else Scope({})
        )
        setting = Setting(scope, self._names_a_demand)
        for node, folder in self._equipment:

            def find(item: Node, folder: Path = folder) -> Path:
                return self._find(item, folder)

            with self._problems.caught():
                for entry in read_equipment(node, find, setting, self._mentions, self._problems):
                    self._define("components", entry)
        warn_of_labels(setting.labels, self._problems)

    def document(self) -> Node:
        where = self._root.where
        sections = {key: Node(entries, where) for key, entries in self._mappings.items()}
        sections |= {key: Node(items, where) for key, items in self._lists.items()}
        return Node(
            {key: (Node(key, where), node) for key, node in (self._settings | sections).items()}, where
        )

    def _find(self, item: Node, folder: Path) -> Path:
        try:
            path = file_named(item, folder, "the file that names it")
        except ModelError:
            self.files[(folder / item.name()).absolute()] = None
            raise
        self.files[path.resolve()] = None
        if len(self.files) > MAX_FILES:
            raise item.error(f"a model is made of {MAX_FILES:,} files at most")
        return path

    def _include(self, item: Node, folder: Path, chain: list[Path]) -> None:
        path = self._find(item, folder)
        if path.suffix.lower() in (".csv", ".xlsx", ".xml", ".opsa", ".dft", ".fi"):
            raise item.error("only a YAML or JSON file can be included; a table goes under 'equipment'")
        resolved = [each.resolve() for each in chain]
        if path.resolve() in resolved:
            cycle = " includes ".join(p.name for p in (*chain[resolved.index(path.resolve()) :], path))
            raise item.error(f"{quoted(path.name)} includes itself: {cycle}")
        if len(chain) >= MAX_DEPTH:
            raise item.error(f"includes are nested deeper than the limit of {MAX_DEPTH} levels")
        if path.resolve() not in self._included:  # two files may both include a third
            self._included.add(path.resolve())
            self.add(parse_yaml(read_text(path, self._problems), str(path), self._problems), [*chain, path])

    def _with_values(self, demand: Node, file: Node, folder: Path) -> Node:
        from gbdmp.readers.equipment.demands import read_demands

        values = Node(read_demands(self._find(file, folder), self._problems), file.where)
        entries = {
            name: (key, values if old is file else old) for name, (key, old) in demand.entries().items()
        }
        return Node(entries, demand.where)

    def _define(self, section: str, entry: Entry) -> None:
        key = entry[0]
        first = self._mappings.setdefault(section, {}).setdefault(key.text(), entry)
        if first is not entry:
            message = f"{quoted(key.text())} is defined twice in {section}: here, and at {first[0].where}"
            self._problems.error(message, key.where)

    def _settle(self, key: str, node: Node, is_model: bool) -> None:
        if key == "time_unit" and not is_model:
            own = self._root.keywords().get(key)
            theirs, ours = node.text(), own.text() if own else ""
            if (exact_hours_in(theirs) or theirs) != (exact_hours_in(ours) or ours):
                raise node.error(
                    f"this file has the time_unit {quoted(theirs)}, but the model at "
                    f"{(own or self._root).where} has {quoted(ours) if ours else 'none'}; "
                    "they must agree, since bare numbers are in that unit"
                )
        first = self._settings.setdefault(key, node)
        if key == "time_unit" and is_model:
            self._settings[key] = node
        elif key != "time_unit" and first is not node and plain_data(first) != plain_data(node):
            raise node.error(f"{key!r} is given twice: here, and at {first.where}")

    def _mentions(self, name: str) -> bool:
        return name in self._words or (not re.fullmatch(r"\w+", name) and name in self._text)

    @cached_property
    def _text(self) -> str:
        """All that the model says, but for its tables."""
        return "\n".join(_scalars(self.document()))

    @cached_property
    def _words(self) -> set[str]:
        return set(re.findall(r"\w+", self._text))


def _file_of_values(demand: Node | None) -> Node | None:
    values = demand.keywords().get("values") if demand else None
    is_text = values and isinstance(values.value, str) and values.value.strip("0123456789.% ")
    return values if is_text else None


def _one_or_several(node: Node | None) -> list[Node]:
    if node is None or node.value in ("", "~", "null"):
        return []
    return node.value if isinstance(node.value, list) else [node]


def _scalars(node: Node) -> Iterator[str]:
    if isinstance(node.value, str):
        yield node.value
    elif isinstance(node.value, list):
        for item in node.value:
            yield from _scalars(item)
    else:
        for name, (_, value) in node.value.items():
            if name.lower() not in ("acknowledge", "description"):
                yield name
                yield from _scalars(value)
