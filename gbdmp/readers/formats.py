"""Tells the format of a model's file: by its suffix, and by its content where the suffix misleads."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from gbdmp.common.errors import Location, ModelError, Problems
from gbdmp.model.model import Origin
from gbdmp.readers.decoding import read_bytes, rough_text, text_of
from gbdmp.readers.foreign_formats import foreign_content, foreign_suffix
from gbdmp.readers.located_tree import Node
from gbdmp.readers.scenarios import is_scenario
from gbdmp.readers.yaml_tree import parse_yaml

Format = Literal["native", "storm", "galileo", "openpsa", "figaro", "matrix"]

_SUFFIXES: dict[str, Format] = {
    ".dft": "galileo",
    ".xml": "openpsa",
    ".opsa": "openpsa",
    ".fi": "figaro",
    ".csv": "matrix",
}
_SECTIONS = ("components", "gates", "include", "equipment")
# The repeats are possessive, so that the time is linear whatever the text.
_SIGNATURES: dict[Format, re.Pattern[str]] = {
    "openpsa": re.compile(r"\s*+<[?!A-Za-z]"),
    "figaro": re.compile(
        r"(?:\s++|(?>\(\*.*?\*\)))*+"
        r"(?:STEPS_ORDER\s|ORDRE_DES_ETAPES\s|GROUP_NAMES\s|NOMS_DES_GROUPES\s"
        r"|(?:OBJECT|OBJET)\s++\S++\s++(?:IS_A|EST_UN)\s|(?:CLASS|TYPE)\s++\w++\s*+(?:;|KIND_OF\s|SORTE_DE\s))",
        re.DOTALL,
    ),
    # Up to its top event, a Galileo file has none of the marks of YAML outside names and comments.
    "galileo": re.compile(
        r"""(?:(?!toplevel[\s"])(?://[^\n]*+|(?>/\*.*?\*/)|"[^"\n]*+"|\w++|/(?!\*)|[^\w"/:#{]))*+"""
        r"""toplevel\s*+(?:"[^"\n]*+"|[^\s;:]++)\s*+;""",
        re.DOTALL | re.IGNORECASE,
    ),
    "native": re.compile(rf"\s*+\{{|(?:[^\n]*+\n)*?(?:{'|'.join(_SECTIONS)}|steps) *+:", re.IGNORECASE),
}


@dataclass(frozen=True)
class ModelFile:
    """The data are kept, since a pipe can be read only once. Storm's JSON is `native` until it is parsed."""

    path: Path
    format: Format
    data: bytes = b""

    def text(self, problems: Problems) -> str:
        return text_of(self.data, str(self.path), problems)


def format_of(origin: Origin) -> str:
    """A model that an earlier release stored has only its suffix to tell."""
    return origin.format or (_format_by_suffix(origin.paths[0]) if origin.paths else "native")


def _format_by_suffix(path: Path) -> Format:
    return _SUFFIXES.get(path.suffix.lower(), "native")


def identified(path: Path) -> ModelFile:
    """Refuses a format that we know of and do not read. A file that reads as its suffix says is read so."""
    claimed, start = _format_by_suffix(path), Location(str(path), 1, 1)
    if claimed in ("openpsa", "figaro") and not path.is_file():
        return ModelFile(path, claimed)
    file = ModelFile(path, claimed, read_bytes(path))
    text = rough_text(file.data)
    seen = next((name for name, signature in _SIGNATURES.items() if signature.match(text)), None)
    foreign = foreign_content(path, file.data, text) or (None if seen else foreign_suffix(path))
    if (not foreign and seen in (None, claimed)) or _reads_as_claimed(file):
        return file
    if foreign:
        raise ModelError(foreign, start)
    if seen in ("openpsa", "figaro") and not path.is_file():
        raise ModelError("Open-PSA and Figaro cannot be read from a pipe; save the text to a file", start)
    return ModelFile(path, seen or claimed, file.data)


def is_storms(root: Node) -> bool:
    """No model of our own has these keys."""
    keys = root.keywords().keys()
    return not keys.isdisjoint(("toplevel", "nodes")) and keys.isdisjoint((*_SECTIONS, "model", "steps"))


def _reads_as_claimed(file: ModelFile) -> bool:
    """Open-PSA and Figaro need no trial: no other format begins as they must."""
    problems, source = Problems(), str(file.path)
    try:
        if file.format == "native":
            root = parse_yaml(file.text(problems), source, problems)
            return is_scenario(root) or not root.keywords().keys().isdisjoint(_SECTIONS)
        if file.format == "galileo":
            from gbdmp.readers.galileo.translation import translate_galileo

            translate_galileo(file.text(problems), source, problems)
        elif file.format == "matrix":
            from gbdmp.readers.matrix.translation import translate_matrix

            translate_matrix(file.text(problems), source, problems)
    except ModelError:
        return False
    return file.format in ("galileo", "matrix") and not problems.errors
