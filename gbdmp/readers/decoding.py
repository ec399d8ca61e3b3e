"""Reads text as people save it."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress
from pathlib import Path

from gbdmp.common.errors import Location, ModelError, Problems
from gbdmp.readers.located_tree import Node

MAX_BYTES = 64 * 2**20

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
# Pasted text brings spaces that look ordinary, and marks that cannot be seen.
_ODD_SPACE = re.compile("[\x0c\xa0\u2007\u2009\u202f\u3000]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")


def file_named(node: Node, folder: Path, home: str) -> Path:
    """The file whose path `node` gives from `folder`, which is that of `home`."""
    for spelling in (node.name(), node.name().replace("\\", "/")):  # the second, for a file from Windows
        with suppress(OSError):
            if (folder / spelling).is_file():
                return folder / spelling
    raise node.error(f"there is no file {folder / node.name()}; the path is relative to {home}")


def read_bytes(path: Path) -> bytes:
    """No more than it takes to see that a file is too large."""
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise ModelError(f"cannot read this file: {reason}", Location(str(path))) from None


def read_text(path: Path, problems: Problems) -> str:
    return text_of(read_bytes(path), str(path), problems)


def rough_text(data: bytes) -> str:
    """Good enough to tell a format by. It never fails."""
    text = data.decode(_marked_encoding(data) or "utf-8", "replace")
    return without_odd_spaces(text).replace("\r", "\n").replace("“", '"').replace("”", '"')


def without_odd_spaces(text: str) -> str:
    return _INVISIBLE.sub("", _ODD_SPACE.sub(" ", text))


def text_of(data: bytes, source: str, problems: Problems) -> str:
    if len(data) > MAX_BYTES:
        message = f"this file is larger than the limit of {MAX_BYTES // 2**20} MiB"
        raise ModelError(message, Location(source, 1, 1))
    text = re.sub(r"\r+\n|\r", "\n", _decode(data, source, problems)).removesuffix("\x1a")
    text = without_odd_spaces(text)
    if control := _CONTROL_CHARACTER.search(text):
        raise ModelError(
            f"found the control character U+{ord(control.group()):04X}; is this a text file?",
            location_of(control.start(), text, source),
        )
    return text


def location_of(offset: int, text: str, source: str) -> Location:
    return Location(source, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))


def _decode(data: bytes, source: str, problems: Problems) -> str:
    marked = _marked_encoding(data) or _declared_encoding(data)
    encoding = marked or "utf-8"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace")
        where = location_of(len(before), before, source)
    if marked:
        raise ModelError(f"this file begins as {marked.upper()}, but is damaged here", where)
    problems.warn("this file is not UTF-8, so it was read as Windows-1252; check its accented names", where)
    return data.decode("cp1252", "replace")


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)


def _declared_encoding(data: bytes) -> str | None:
    """That of an XML declaration, unless the file is UTF-8 all the same, as it is when saved again."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data[:200])
    for encoding in ("utf-8", declared[1].decode()) if declared else ():
        with suppress(LookupError, UnicodeError):
            data.decode(encoding)
            return encoding
    return None


def _unmarked_utf16(data: bytes) -> str | None:
    """Text that is mostly ASCII has a zero in every other byte of its UTF-16."""
    head = data[:1024]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) <= len(head) // 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
